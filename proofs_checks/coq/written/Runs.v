(* The runs of the user's model: a mean over them is linear, and is bounded by what holds in each step. *)
From ExactOCMDP Require Export Arithmetic.

Section Runs.
Import Specification.
Implicit Types (c : configuration) (a : action) (r : run) (F G : run -> Q).

Definition begin M first := Run [] (arrive M first).
Definition child M r c a o := Run ((c, a) :: past r) (landing M c o).
Definition after M r c a F : Q := sum (outcomes a) (fun o => chance c a o * F (child M r c a o)).
Definition picks (s : strategy) r c a : Prop := now r = Playing c /\ exists p, In (p, a) (s (past r) c).
Inductive reached M s first : run -> Prop :=
| at_first : reached M s first (begin M first)
| one_more r c a o : reached M s first r -> picks s r c a -> In o (outcomes a) -> 0 < chance c a o ->
    reached M s first (child M r c a o).

Lemma arrives_at {M c c'} : arrive M c = Playing c' -> c' = c.
Proof. unfold arrive. destruct ends_below; [destruct Z.ltb|]; congruence. Qed.

Lemma reachable_further {M first c c'} : reachable M first c -> reachable M c c' -> reachable M first c'.
Proof. induction 2; eauto using in_one_more. Qed.

Lemma full_worth h : worth Undiscounted h == 1.
Proof. induction h as [|[] ? IH]; simpl; [|rewrite IH]; easy. Qed.

Lemma chances_sum c a : ~ whole c a == 0 -> sum (outcomes a) (chance c a) == 1.
Proof. intros ?. unfold chance, Qdiv. rewrite weighted_constant. now apply Qmult_inv_r. Qed.

Lemma after_linear M r c a F F1 F2 k :
  (forall x, F x == F1 x + k * F2 x) -> after M r c a F == after M r c a F1 + k * after M r c a F2.
Proof. intros H. apply weighted_linear. auto. Qed.

Lemma mean_next halts M s first F t :
  mean_until halts M s first F (S t) = mean_until halts M s first (step M s halts F) t.
Proof. unfold mean_until, Nat.iter. now rewrite nat_rect_succ_r. Qed.

Lemma step_linear M s halts F F1 F2 k r :
  (forall x, F x == F1 x + k * F2 x) -> step M s halts F r == step M s halts F1 r + k * step M s halts F2 r.
Proof.
  intros H. unfold step. destruct (now r), (halts r); auto. rewrite <- sum_times, <- sum_plus. apply sum_eq.
  intros [p a] _. generalize (after_linear M r c a F F1 F2 k H). unfold after, child. intros ->. lra.
Qed.

Lemma mean_linear {halts M s first} F1 F2 k F t : (forall r, F r == F1 r + k * F2 r) ->
  mean_until halts M s first F t == mean_until halts M s first F1 t + k * mean_until halts M s first F2 t.
Proof. revert F F1 F2. induction t; intros F F1 F2 H; [apply H|]. rewrite !mean_next. auto using step_linear. Qed.

Lemma mean_scaled {halts M s first} F k t :
  mean_until halts M s first (fun r => k * F r) t == k * mean_until halts M s first F t.
Proof. rewrite (mean_linear F F (k - 1)) by (intros; lra). lra. Qed.

Lemma mean_added {halts M s first} F G t : mean_until halts M s first (fun r => F r + G r) t
  == mean_until halts M s first F t + mean_until halts M s first G t.
Proof. rewrite (mean_linear F G 1) by (intros; lra). lra. Qed.

Record playing M s first : Prop := { is_playable : playable M first; is_legal : legal M first s }.

Section Playing.
Context {M s first} (play : playing M s first).
Local Notation reached := (reached M s first).

Lemma reached_at {r c} : reached r -> now r = Playing c -> reachable M first c.
Proof.
  intros H. revert c. induction H as [|r x a o _ IH [Hx [p Hp]] Ho ?]; simpl; intros c E.
  - pose proof (arrives_at E) as ->. now constructor.
  - apply (in_one_more M first x a o); auto. now apply (is_legal _ _ _ play (past r) x (IH x Hx)) in Hp.
Qed.

Lemma picked {r c a} : reached r -> picks s r c a ->
  reachable M first c /\ offered M c a /\ ~ whole c a == 0 /\ forall o, In o (outcomes a) -> 0 <= chance c a o.
Proof.
  intros Hr [Hc%(reached_at Hr) [p Hp]]. apply (is_legal _ _ _ play _ c Hc) in Hp as [_ Ha].
  do 2 (split; [easy|]). now apply (is_playable _ _ _ play c Hc).
Qed.

Lemma picks_some {r c} : reached r -> now r = Playing c -> exists a, picks s r c a.
Proof.
  intros Hr E. destruct (is_legal _ _ _ play (past r) c (reached_at Hr E)) as [Hsum _]. unfold picks.
  destruct (s (past r) c) as [|[p a] ?]; [easy|]. simpl. eauto.
Qed.

Lemma after_le {r c a} F G : reached r -> picks s r c a ->
  (forall o, In o (outcomes a) -> 0 < chance c a o -> F (child M r c a o) <= G (child M r c a o)) ->
  after M r c a F <= after M r c a G.
Proof. intros Hr (_ & _ & _ & ?)%(picked Hr) ?. apply weighted_le. auto. Qed.

Lemma after_constant {r c a} k : reached r -> picks s r c a -> after M r c a (fun _ => k) == k.
Proof. intros Hr (_ & _ & ? & _)%(picked Hr). unfold after. rewrite weighted_constant, chances_sum by easy. lra. Qed.

Lemma after_at_most {r c a} F k : reached r -> picks s r c a ->
  (forall o, In o (outcomes a) -> 0 < chance c a o -> F (child M r c a o) <= k) -> after M r c a F <= k.
Proof. intros Hr Hpick H. now rewrite (after_le F (fun _ => k)), after_constant. Qed.

Lemma after_at_least {r c a} F k : reached r -> picks s r c a ->
  (forall o, In o (outcomes a) -> 0 < chance c a o -> k <= F (child M r c a o)) -> k <= after M r c a F.
Proof. intros Hr Hpick H. now rewrite <- (after_le (fun _ => k) F), after_constant. Qed.

Context {halts : run -> bool}.
Local Notation mean := (mean_until halts M s first).
Definition rests r : Prop := goes_on r = false \/ halts r = true.

Lemma step_at_least F k r : reached r -> (rests r -> k <= F r) ->
  (forall c a, picks s r c a -> halts r = false -> k <= after M r c a F) -> k <= step M s halts F r.
Proof.
  unfold step, rests, goes_on, picks. intros Hr ? H. destruct (now r) eqn:E, (halts r); auto.
  destruct (is_legal _ _ _ play (past r) c (reached_at Hr E)) as [Hsum Hlottery].
  rewrite <- (Qmult_1_l k), <- Hsum, <- weighted_constant. apply sum_le. intros [p a] Hp.
  apply scale_le; [apply Qlt_le_weak, (Hlottery p a Hp)|exact (H c a (conj eq_refl (ex_intro _ p Hp)) eq_refl)].
Qed.

Lemma step_is F k r : reached r -> (rests r -> F r == k) ->
  (forall c a, picks s r c a -> halts r = false -> after M r c a F == k) -> step M s halts F r == k.
Proof.
  intros Hr Hrests H. assert (Hsigned : forall sign, sign * k <= step M s halts (fun x => F x + (sign - 1) * F x) r).
  { intros sign. apply step_at_least; [easy|intros ->%Hrests; lra|]. intros c a Hpick E.
    rewrite (after_linear M r c a _ F F (sign - 1)), (H c a Hpick E) by easy. lra. }
  generalize (Hsigned 1), (Hsigned (-1)). rewrite !(step_linear M s halts (fun x => F x + _ * F x) F F) by reflexivity.
  lra.
Qed.

Lemma mean_at_least F k t : (forall r, reached r -> (length (past r) <= t)%nat -> k <= F r) -> k <= mean F t.
Proof.
  revert F. induction t as [|t IH]; intros F H; [apply H; constructor|]. rewrite mean_next. apply IH. intros r Hr ?.
  apply step_at_least; [easy|auto|]. intros c a Hpick _. apply after_at_least; [easy..|]. intros.
  apply H; [now constructor|simpl; lia].
Qed.

Lemma mean_constant_is k t : mean (fun _ => k) t == k.
Proof.
  generalize (mean_at_least (fun _ => k) k t ltac:(easy)), (mean_at_least (fun _ => -1 * k) (-1 * k) t ltac:(easy)).
  rewrite (mean_scaled (fun _ => k)). lra.
Qed.

Lemma mean_at_most_that F G t : (forall r, reached r -> F r <= G r) -> mean F t <= mean G t.
Proof.
  intros H. rewrite (mean_linear F (fun r => G r - F r) 1 G) by (intros; lra).
  enough (0 <= mean (fun r => G r - F r) t) by lra. apply mean_at_least. intros r ?%H _. lra.
Qed.

Lemma mean_same F G t : (forall r, reached r -> F r == G r) -> mean F t == mean G t.
Proof. intros H. apply Qle_antisym; apply mean_at_most_that; intros r ?%H; lra. Qed.

Lemma mean_next_at_least F G t : (forall r, reached r -> rests r -> G r <= F r) ->
  (forall r c a, reached r -> picks s r c a -> halts r = false -> G r <= after M r c a F) -> mean G t <= mean F (S t).
Proof. intros. rewrite mean_next. apply mean_at_most_that. intros. apply step_at_least; auto. Qed.

Lemma mean_rises F : (forall r c a, reached r -> picks s r c a -> halts r = false -> F r <= after M r c a F) ->
  rising (mean F).
Proof. intros H. apply rising_by_steps. intros t. now apply mean_next_at_least. Qed.

Lemma mean_falls F t : (forall r c a, reached r -> picks s r c a -> halts r = false -> after M r c a F <= F r) ->
  mean F t <= F (begin M first).
Proof.
  intros H. enough (Hrises : mean (fun r => -1 * F r) 0 <= mean (fun r => -1 * F r) t)
    by (rewrite !mean_scaled in Hrises; change (mean F 0) with (F (begin M first)) in Hrises; lra).
  apply mean_rises; [|lia]. intros r c a Hr Hpick ?%(H r c a Hr Hpick).
  rewrite (after_linear M r c a _ F F (-2)) by (intros; lra). lra.
Qed.

Lemma mean_stays F t : (forall r c a, reached r -> picks s r c a -> after M r c a F == F r) ->
  mean F t == F (begin M first).
Proof.
  intros H. apply Qle_antisym; [apply mean_falls|apply (mean_rises F) with (t := O); [|lia]]; intros; now rewrite H.
Qed.
End Playing.

(* A run that is reached has a positive probability. *)
Lemma reached_counts {M s first r} F : playing M s first -> reached M s first r ->
  (forall x, reached M s first x -> 0 <= F x) -> 0 < F r -> 0 < mean_after M s first F (length (past r)).
Proof.
  intros play Hr. revert F. induction Hr as [|r c a o Hr IH Hpick Ho Hchance]; intros F HF Hpositive; [easy|].
  assert (Hafter : forall x c a, reached M s first x -> picks s x c a -> 0 <= after M x c a F)
    by (intros; apply (after_at_least play); eauto using one_more).
  unfold mean_after. cbn [child past length]. rewrite mean_next. apply IH.
  { intros x Hx. apply (step_at_least play); auto. }
  destruct (picked play Hr Hpick) as (Hc & _ & _ & Hsign). pose proof Hpick as [E [p Hp]]. unfold step. rewrite E.
  destruct (is_legal _ _ _ play (past r) c Hc) as [_ Hlottery]. apply (positive_sum _ _ _ Hp).
  - apply Qmult_lt_0_compat; [apply (Hlottery p a Hp)|]. apply (positive_sum _ _ _ Ho).
    + now apply Qmult_lt_0_compat.
    + intros o' Ho'. destruct (Qle_lt_or_eq _ _ (Hsign o' Ho')) as [?|<-]; [|lra].
      apply Qmult_le_0_compat; [lra|apply HF; now constructor].
  - intros [q b] Hq. apply Qmult_le_0_compat;
      [apply Qlt_le_weak, (Hlottery q b Hq)|exact (Hafter r c b Hr (conj E (ex_intro _ q Hq)))].
Qed.
End Runs.
