(* The specification is not empty: it gives three tiny models their known values, and a false claim is false.
   These proofs unfold the definitions. They use neither the checker nor its lemmas. *)
From ExactOCMDP Require Import Arithmetic.
Local Open Scope string_scope.
Local Open Scope Q_scope.

Definition has_value M goal c (v : Q) : Prop := forall B, value_at_most M goal c B <-> v <= B.
Definition steps : configuration -> action -> Q := fun _ _ => 1.

(* What holds after each action holds after a lottery over them. *)
Lemma one_step M r t s c low high : legal M s -> running M c = true ->
  (forall a s', In a (actions M) -> legal M s' -> low <= r c a + mean c a (expected M r t s') <= high) ->
  low <= expected M r (S t) s c <= high.
Proof.
  intros Hs Hc H. simpl. rewrite Hc. destruct (Hs [] c Hc) as [Hsum Hlisted].
  assert (Hconstant : forall k, k == sum (s [] c) (fun x => k * fst x)) by (intros; rewrite sum_times, Hsum; lra).
  rewrite (Hconstant low), (Hconstant high). split; apply sum_le; intros [p a] (? & Ha & _)%Hlisted; simpl;
    specialize (H a (after s c a) Ha (fun history => Hs _)); nra.
Qed.

Lemma at_level_0 M r t s q : expected M r t s (At q 0) = 0.
Proof. destruct t; [easy|]. simpl. unfold running. now rewrite andb_false_r. Qed.

(* In a model of the one state x, with actions enabled at all levels, any choice among them is legal. *)
Lemma legal_choice list (choose : configuration -> action) :
  (forall c, In (choose c) list /\ source (choose c) = "x" /\ from (choose c) = 1%Z /\ upto (choose c) = None) ->
  legal (Model ["x"] list) (fun _ c => [(1, choose c)]).
Proof.
  intros H history c Hc. split; [easy|]. intros p a [[= <- <-]|[]]. destruct (H c) as (? & Hsource & Hfrom & Hupto).
  unfold running, enabled in *. rewrite Hsource, Hfrom, Hupto, String.eqb_sym. cbn [states existsb] in Hc.
  rewrite orb_false_r in Hc. now rewrite Hc.
Qed.

(** * Tossing a coin until it shows heads takes 2 steps *)

Definition toss := Action "x" "toss" [1] 1 None [Outcome (1 # 2) (-1) "x"; Outcome (1 # 2) 0 "x"] 0.
Definition coin := Model ["x"] [toss].

Lemma tosses r t : r (At "x" 1) toss == 1 -> forall s, legal coin s ->
  2 - 2 * power (1 # 2) t <= expected coin r t s (At "x" 1) <= 2 - 2 * power (1 # 2) t.
Proof.
  intros Hr. induction t as [|t IH]; intros s Hs; [simpl; lra|]. apply one_step; [easy..|].
  intros a s' [<-|[]] ?%IH. unfold mean, next. simpl. rewrite at_level_0. lra.
Qed.

Theorem coin_takes_2 goal : has_value coin goal (At "x" 1) 2.
Proof.
  assert (Hlegal : legal coin (fun _ _ => [(1, toss)])) by (apply legal_choice; simpl; auto).
  assert (Hcosts : forall s B, legal coin s -> costs_at_most coin s (At "x" 1) B <-> 2 <= B).
  { intros s B Hs. assert (Hprice := fun t => tosses price t eq_refl s Hs).
    assert (Hsteps := fun t => tosses steps t eq_refl s Hs).
    assert (Hpower := fun t => power_positive (1 # 2) t eq_refl). split.
    - intros [_ HB]. apply Qnot_lt_le. intros Hgap. assert (Hsmall : forall t, (count t + 1) * power (1 # 2) t <= 1).
      { induction t as [|t IH]; [easy|]. rewrite count_S. simpl. pose proof (count_nonneg t). specialize (Hpower t).
        nra. }
      apply (harmonic (fun t => 2 - 2 * power (1 # 2) t) ((2 - B) / 2) 2);
        [apply Qlt_shift_div_l; lra| |intros t; specialize (Hpower t); lra].
      intros t. specialize (HB t). specialize (Hprice t). specialize (Hpower t). pose proof (count_nonneg t).
      apply Qle_shift_div_r; simpl; nra.
    - intros ?. split; [exists 2; fold steps|]; intros t; specialize (Hprice t); specialize (Hsteps t);
        specialize (Hpower t); lra. }
  intros B. destruct goal; simpl; split; [intros (s & ? & ?)|exists (fun _ _ => [(1, toss)])|intros H|intros ? s ?];
    [apply (Hcosts s)|split; [|apply Hcosts]|apply (Hcosts _ B Hlegal), H|apply Hcosts]; easy.
Qed.

Theorem a_false_claim_is_false goal flag precision table :
  ~ holds coin (Claim goal flag (At "x" 1) (Number 0) (Number (199 # 100)) precision table)
  /\ ~ holds coin (Claim goal flag (At "x" 1) (Number (201 # 100)) Infinity precision table).
Proof.
  split; intros (_ & _ & _ & [[Hlower Hupper] _] & _); simpl in *.
  - apply coin_takes_2 in Hupper. lra.
  - specialize (Hlower 2 (proj2 (coin_takes_2 goal 2) (Qle_refl 2))). lra.
Qed.

(** * Two jobs: serve one at the cost n, or give up at the cost 10. That costs at least 2 + 1, and at most 2 + 10 *)

Definition serve := Action "x" "serve" [0; 1] 1 None [Outcome 1 (-1) "x"] 0.
Definition give_up := Action "x" "give up" [10] 1 None [] 1.
Definition jobs := Model ["x"] [serve; give_up].

Lemma two_steps r t s low high : legal jobs s ->
  (forall a b, In a [serve; give_up] -> In b [serve; give_up] ->
     low <= r (At "x" 2) a + (1 - stop a) * r (At "x" 1) b <= high) ->
  low <= expected jobs r (S (S t)) s (At "x" 2) <= high.
Proof.
  intros Hs H. apply one_step; [easy..|]. intros a s' [<-|[<-|[]]] Hs'; unfold mean, next; cbn -[expected].
  - assert (low - r (At "x" 2) serve <= expected jobs r (S t) s' (At "x" 1) <= high - r (At "x" 2) serve); [|lra].
    apply one_step; [easy..|]. intros b s'' Hb _. specialize (H serve b ltac:(simpl; auto) Hb).
    destruct Hb as [<-|[<-|[]]]; unfold mean, next; simpl in *; rewrite ?at_level_0; lra.
  - specialize (H give_up serve ltac:(simpl; auto) ltac:(simpl; auto)). simpl in H. lra.
Qed.

Lemma jobs_cost s : legal jobs s -> costs_at_most jobs s (At "x" 2) 12 /\ 3 <= expected jobs price 2 s (At "x" 2).
Proof.
  intros Hs. assert (Hbounded : forall r high, 0 <= high ->
    (forall a, In a [serve; give_up] -> 0 <= r (At "x" 2) a + mean (At "x" 2) a (fun _ => 0) <= high) ->
    (forall t, 0 <= expected jobs r (S (S t)) s (At "x" 2) <= high) ->
      forall t, expected jobs r t s (At "x" 2) <= high).
  { intros r high ? Hone Htwo [|[|t]]; [easy| |apply Htwo]. apply (one_step jobs r 0 s _ 0); auto. }
  split; [split; [exists 2|]; apply Hbounded|apply (two_steps price 0 s 3 12 Hs)]; try lra;
    try (intros t; apply (two_steps _ t s _ _ Hs)); intros a; try intros b Ha [<-|[<-|[]]]; try intros Ha;
    destruct Ha as [<-|[<-|[]]]; split; discriminate.
Qed.

Theorem jobs_cost_at_least_3 : has_value jobs Least (At "x" 2) 3.
Proof.
  intros B. split; [intros (s & [_ ?]%jobs_cost & _ & HB); specialize (HB 2%nat); lra|].
  assert (Hs : legal jobs (fun _ _ => [(1, serve)])) by (apply legal_choice; simpl; auto).
  exists (fun _ _ => [(1, serve)]). split; [easy|]. split; [now apply jobs_cost|].
  intros t. apply Qle_trans with 3; [|easy]. now destruct t as [|[|[|t]]].
Qed.

Theorem jobs_cost_at_most_12 : has_value jobs Greatest (At "x" 2) 12.
Proof.
  intros B. split.
  - set (choose c := if (level c =? 1)%Z then give_up else serve).
    assert (Hs : legal jobs (fun _ c => [(1, choose c)]))
      by (apply legal_choice; intros c; unfold choose; destruct Z.eqb; simpl; auto).
    intros H. now rewrite <- (proj2 (H _ Hs) 2%nat).
  - intros ? s [[? H12] _]%jobs_cost. split; [easy|]. intros t. specialize (H12 t). lra.
Qed.

(** * Waiting for ever has an infinite value, even at the cost 0 *)

Definition wait := Action "x" "wait" [0] 1 None [Outcome 1 0 "x"] 0.
Definition waiting := Model ["x"] [wait].

Theorem waiting_is_infinite goal B : ~ value_at_most waiting goal (At "x" 1) B.
Proof.
  assert (Hsteps : forall t s, legal waiting s -> count t <= expected waiting steps t s (At "x" 1) <= count t).
  { induction t as [|t IH]; intros s Hs; [easy|]. apply one_step; [easy..|].
    intros a s' [<-|[]] ?%IH. rewrite count_S. unfold mean, next, steps at 1 3. simpl. lra. }
  assert (Hnever : forall s, legal waiting s -> ~ finite_time waiting s (At "x" 1)).
  { intros s Hs [T HT]. apply (harmonic count 1 T); [easy| |].
    - intros t. rewrite count_S. pose proof (count_nonneg t). lra.
    - intros t. rewrite <- (HT t). now apply Hsteps. }
  assert (Hlegal : legal waiting (fun _ _ => [(1, wait)])) by (apply legal_choice; simpl; auto).
  destruct goal; [intros (s & ? & ? & _); now apply (Hnever s)|intros H; now apply (Hnever _ Hlegal), H].
Qed.
