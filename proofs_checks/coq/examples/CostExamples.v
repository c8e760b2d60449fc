(* Known costs until the end. *)
From ExactOCMDP Require Import CostSpecification Steps Geometric.
Local Open Scope string_scope.
Local Open Scope Q_scope.

Definition steps : configuration -> action -> Q := fun _ _ => 1.

(** * Tossing a coin until it shows heads takes 2 tosses, whatever a toss costs or earns *)

Definition toss (fee : Q) := Action "x" "toss" [fee] 1 1 None [Outcome (1 # 2) (-1) "x"; Outcome (1 # 2) 0 "x"] 0.
Definition coin (fee : Q) := Model ["x"] [toss fee].

Lemma tosses fee r k t : r (At "x" 1) (toss fee) == k -> forall s, legal (coin fee) s ->
  expected (coin fee) r t s (At "x" 1) == 2 * k - 2 * k * power (1 # 2) t.
Proof.
  intros Hr. induction t as [|t IH]; intros s Hs; [simpl; lra|]. apply one_step_exactly; [easy..|].
  intros a s' [<-|[]] _ ?%IH. unfold mean, next. simpl. rewrite at_level_0. lra.
Qed.

Theorem coin_takes_2 fee goal : has_value (coin fee) (costs_at_most (coin fee)) goal (At "x" 1) (2 * fee).
Proof.
  apply (without_choice _ _ _ _ _ (fun _ _ => [(1, toss fee)])); [apply legal_choice; simpl; auto|]. intros s B Hs.
  assert (Hprice : forall t, expected (coin fee) price t s (At "x" 1) == 2 * fee - 2 * fee * power (1 # 2) t)
    by (intros; apply tosses; [unfold price; simpl; lra|easy]).
  assert (Hsmall := fun k delta => power_vanishes (1 # 2) k delta (conj eq_refl eq_refl)). split.
  - intros [_ HB]. apply up_to_any_error. intros delta ?. assert (Hhalf : 0 < (1 # 2) * delta) by lra.
    destruct (at_some_time (eventually_and (HB _ Hhalf) (Hsmall (2 * fee) _ Hhalf))) as (t & ? & ?).
    specialize (Hprice t). lra.
  - split.
    + exists 2. intros t. rewrite (tosses fee _ 1) by easy. pose proof (power_positive (1 # 2) t eq_refl). lra.
    + intros delta Hdelta. apply (eventually_weaken (Hsmall (-2 * fee) _ Hdelta)). intros t ?. rewrite Hprice. lra.
Qed.

Theorem a_false_cost_is_false asked goal table :
  ~ holds (coin 1) asked (Claim goal (At "x" 1) (Number 0) (Number (199 # 100)) table)
  /\ ~ holds (coin 1) asked (Claim goal (At "x" 1) (Number (201 # 100)) (Number 3) table)
  /\ ~ holds (coin (-1)) asked (Claim goal (At "x" 1) (Number (-199 # 100)) (Number 0) table).
Proof.
  repeat split; intros [H _]; eapply a_true_claim_holds_the_value in H; try apply coin_takes_2; try reflexivity; lra.
Qed.

(** * Two jobs: serve one at the cost n, or give up at the cost 10. That costs at least 2 + 1, and at most 2 + 10 *)

Definition serve := Action "x" "serve" [0; 1] 1 1 None [Outcome 1 (-1) "x"] 0.
Definition give_up := Action "x" "give up" [10] 1 1 None [] 1.
Definition jobs := Model ["x"] [serve; give_up].

Lemma two_steps r t s low high : legal jobs s ->
  (forall a b, In a [serve; give_up] -> In b [serve; give_up] ->
     low <= r (At "x" 2) a + (1 - stop a) * r (At "x" 1) b <= high) ->
  low <= expected jobs r (S (S t)) s (At "x" 2) <= high.
Proof.
  intros Hs H. apply one_step; [easy..|]. intros a s' [<-|[<-|[]]] _ Hs'; unfold mean, next; cbn -[expected].
  - assert (low - r (At "x" 2) serve <= expected jobs r (S t) s' (At "x" 1) <= high - r (At "x" 2) serve); [|lra].
    apply one_step; [easy..|]. intros b s'' Hb _ _. specialize (H serve b ltac:(simpl; auto) Hb).
    destruct Hb as [<-|[<-|[]]]; unfold mean, next; simpl in *; rewrite ?at_level_0; lra.
  - specialize (H give_up serve ltac:(simpl; auto) ltac:(simpl; auto)). simpl in H. lra.
Qed.

Lemma jobs_end s : legal jobs s -> finite_time jobs s (At "x" 2).
Proof.
  intros Hs. exists 2. intros [|[|t]]; [easy| |].
  - apply (one_step jobs steps 0 s _ 0); [easy..|]. now intros a s' [<-|[<-|[]]].
  - apply (two_steps steps t s 0 2 Hs). now intros a b [<-|[<-|[]]] [<-|[<-|[]]].
Qed.

Lemma jobs_cost s low high : legal jobs s -> (forall t, low <= expected jobs price (S (S t)) s (At "x" 2) <= high) ->
  forall B, (costs_at_most jobs s (At "x" 2) B -> low <= B) /\ (high <= B -> costs_at_most jobs s (At "x" 2) B).
Proof.
  intros Hs H B. split.
  - intros [_ HB]. apply up_to_any_error. intros delta [first Hfirst]%HB.
    rewrite <- (Hfirst (S (S first))) by lia. apply H.
  - split; [now apply jobs_end|]. exists 2%nat. intros [|[|t]] ?; [lia..|]. specialize (H t). lra.
Qed.

Lemma any_strategy s t : legal jobs s -> 3 <= expected jobs price (S (S t)) s (At "x" 2) <= 12.
Proof. intros Hs. apply (two_steps price t s 3 12 Hs). now intros a b [<-|[<-|[]]] [<-|[<-|[]]]. Qed.

Theorem jobs_cost_at_least_3 : has_value jobs (costs_at_most jobs) Least (At "x" 2) 3.
Proof.
  intros B. split; [intros (s & Hs & HB); revert HB; apply (jobs_cost s 3 12); auto using any_strategy|].
  assert (Hs : legal jobs (fun _ _ => [(1, serve)])) by (apply legal_choice; simpl; auto).
  exists (fun _ _ => [(1, serve)]). split; [easy|]. apply (jobs_cost _ 3 3 Hs); [now intros [|t]|easy].
Qed.

Theorem jobs_cost_at_most_12 : has_value jobs (costs_at_most jobs) Greatest (At "x" 2) 12.
Proof.
  intros B. split; [|intros ? s Hs; apply (jobs_cost s 3 12); auto using any_strategy].
  set (choose c := if (level c =? 1)%Z then give_up else serve).
  assert (Hs : legal jobs (fun _ c => [(1, choose c)]))
    by (apply legal_choice; intros c; unfold choose; destruct Z.eqb; simpl; auto).
  intros H. apply (jobs_cost _ 12 12 Hs); [now intros t|auto].
Qed.

(** * Waiting for ever has an infinite value, even at the cost 0 *)

Definition wait := Action "x" "wait" [0] 1 1 None [Outcome 1 0 "x"] 0.
Definition waiting := Model ["x"] [wait].

Theorem waiting_is_infinite goal B : ~ value_at_most waiting (costs_at_most waiting) goal (At "x" 1) B.
Proof.
  assert (Hsteps : forall t s, legal waiting s -> count t <= expected waiting steps t s (At "x" 1) <= count t).
  { induction t as [|t IH]; intros s Hs; [easy|]. apply one_step; [easy..|].
    intros a s' [<-|[]] _ ?%IH. rewrite count_S. unfold mean, next, steps at 1 3. simpl. lra. }
  assert (Hnever : forall s, legal waiting s -> ~ finite_time waiting s (At "x" 1)).
  { intros s Hs [T HT]. destruct (at_some_time (eventually_large (large_above (T + 1)))) as [t ?].
    generalize (HT t), (Hsteps t s Hs). fold steps. lra. }
  assert (Hlegal : legal waiting (fun _ _ => [(1, wait)])) by (apply legal_choice; simpl; auto).
  destruct goal; [intros (s & ? & ? & _); now apply (Hnever s)|intros H; now apply (Hnever _ Hlegal), H].
Qed.
