(* What the conditions on the bounds of a cost say at all levels. *)
From ExactOCMDP Require Export CostChecker Bounds.

Class passes {given : input} {asks : asking} {W : bounds} {ray_and_ranks : infinity} : Prop :=
  nothing_failed : failed cost_conditions = [].

Section CostBounds.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action) (f : bound).

Definition passed := passed_in nothing_failed.

Lemma cost_is_read : (has_ray = true -> (G <= ray_height <= K)%Z)
  /\ (is_soon = true -> is_some steps = true /\ forall x, everywhere <> Some (Relative x))
  /\ (signed outlined = true -> has_ray = true -> needs_finite_time = true /\ greatest = false)
  /\ (has_ray = false -> is_some everywhere = true -> forallb (finite lower_f) checked = true).
Proof.
  destruct (andb_prop _ _ (passed "reading")) as [[[Hray Hsoon]%andb_prop Hsigned]%andb_prop Hall].
  split; [|split; [|split]]; intros E; rewrite E in *.
  - now reflect.
  - apply andb_prop in Hsoon as [? Hsoon]. split; [easy|]. intros x E'. now rewrite E' in Hsoon.
  - intros E'. rewrite E' in Hsigned. simpl in Hsigned. now reflect.
  - intros E'. now rewrite E' in Hall.
Qed.

Lemma cost_rises a j : signed outlined = false -> In a (actions M) -> (from a <= j)%Z ->
  0 <= evaluate (cost a) (inject_Z (from a)) <= evaluate (cost a) (inject_Z j).
Proof.
  intros E Ha ?%inject_le. rewrite !(evaluate_unshift (cost a) (from a)). apply nonnegative_rises; [|lra].
  revert Ha. apply (each (test := cost_sign)). generalize (passed_in shared_pass "cost-sign"). simpl. now rewrite E.
Qed.

Lemma price_rises {of_all c a} : signed outlined = false -> is_move of_all c a ->
  0 <= evaluate (cost a) (inject_Z (from a)) <= price c a.
Proof. intros E H. apply cost_rises; [easy|apply H|]. now apply move_enabled, enabled_iff in H. Qed.

Lemma lower_step c a : is_move (negb greatest) c a ->
  finite lower_f c = true -> finite_after lower_f c a = true -> value lower_f c <= price c a + mean c a (value lower_f).
Proof.
  intros Hmove Hfinite Hafter. assert (Hbellman := at_twin Hmove (passed "lower-bellman")).
  assert (Htail := at_tail_twin Hmove (passed "lower-tail")). unfold where_finite in Hbellman, Htail.
  destruct Hmove as (Hc & Ha & _). rewrite twin_finite, twin_finite_after, Hfinite, Hafter in Hbellman, Htail by easy.
  apply (Qmult_le_l _ _ 1); [easy|]. now apply lemma_2.
Qed.

Definition bounds_above (of_all : bool) f charge : Prop :=
  upper_bellman of_all f charge = true /\ upper_tail of_all f charge = true.

Lemma upper_conditions :
  bounds_above greatest upper_f cost /\ forall f, steps = Some f ->
  bounds_above steps_of_all f per_step /\ forallb (upper_sign f) checked = true.
Proof.
  destruct (andb_prop _ _ (passed "upper-bellman")), (andb_prop _ _ (passed "upper-tail")),
    (andb_prop _ _ (passed "upper-sign")).
  split; [easy|]. unfold for_steps in *. intros f E. now rewrite E in *.
Qed.

Lemma upper_step {of_all f charge c a} : bounds_above of_all f charge -> is_move of_all c a -> finite f c = true ->
  finite_after f c a = true /\ evaluate (charge a) (counter c) + mean c a (value f) <= value f c.
Proof.
  intros [Hbellman Htail] Hmove Hfinite. apply (at_twin Hmove) in Hbellman. apply (at_tail_twin Hmove) in Htail.
  cbv beta in Hbellman, Htail.
  destruct Hmove as (Hc & Ha & _).
  rewrite twin_finite, Hfinite in Hbellman, Htail. rewrite twin_finite_after in Hbellman by easy.
  apply andb_prop in Hbellman as [Hafter Hbellman].
  pose proof (lemma_2 (-1) f charge c a Hc Ha Hfinite Hafter Hbellman Htail). split; [easy|lra].
Qed.

(* A run that starts where an upper f is finite stays there. *)
Lemma upper_along {of_all f charge first c a} : bounds_above of_all f charge -> finite f first = true ->
  may_play of_all first c a ->
  finite f c = true /\ finite_after f c a = true /\ evaluate (charge a) (counter c) + mean c a (value f) <= value f c.
Proof.
  intros Hf Hfirst [Hcomes Hmove]. enough (finite f c = true) by (split; [easy|now apply (upper_step Hf)]). clear Hmove.
  induction Hcomes as [|x b o _ IH Hmove Ho]; [easy|]. exact (each (proj1 (upper_step Hf Hmove IH)) Ho).
Qed.

Lemma upper_rises f c : forallb (upper_sign f) checked = true -> running M c = true -> finite f c = true ->
  0 <= scaled f (twin c) <= scaled f c.
Proof.
  intros Hf Hsign%twin_checked%(each Hf) Hfinite. unfold upper_sign in Hsign. rewrite twin_finite, Hfinite in Hsign.
  apply andb_prop in Hsign as [? Hsign]. reflect. pose proof (twin_scaled_here f c).
  pose proof (twin_rises (h f (state c)) c ltac:(intros E; now rewrite E in Hsign)). lra.
Qed.

Lemma upper_nonneg f c : forallb (upper_sign f) checked = true -> 0 <= value f c.
Proof.
  intros Hf. unfold value. destruct (_ && _) eqn:E; [reflect|lra].
  pose proof (upper_rises f c Hf ltac:(easy) ltac:(easy)). apply Qmult_le_0_compat; [easy|lra].
Qed.

(** * Summing the inequalities *)

(* The cost so far plus what remains of f, both times the sign, is at least this much from some step on. *)
Definition backs (F : nat -> tally) (sign : Q) f (amount : Q) : Prop :=
  eventually (fun t => amount <= sign * total (F t) price + sign * rest (F t) (value f)).

(* That holds of f at the start, plus the room in the inequalities of any first steps. *)
Lemma backed {first visits F} sign f steps :
  flows first visits F -> (forall c a, visits c a -> 0 <= room sign f cost c a) ->
  backs F sign f (sign * value f first + total (F steps) (room sign f cost)).
Proof.
  intros flow Hroom. apply (from_step steps). intros t Hlater%(total_rises flow _ Hroom). cbv beta in Hlater.
  rewrite Hlater.
  rewrite (balance _ _ _ (flow t) (value f)) by (intros c E; now rewrite value_ended).
  rewrite (total_linear _ _ _ (flow t) (room _ _ _) (fun c a => sign * price c a) (fun c a =>
    value f c - mean c a (value f)) (- sign)),
    (total_times (flow t)) by (intros; unfold room, price, counter; lra).
  lra.
Qed.

(** * The claim *)

(* The ends lie outside the two functions. In the core a lower end may also be 0 or less. *)
Definition above_lower c (lower : extended) : Prop :=
  if finite lower_f c then exists L, lower = Number L /\ (is_soon = false /\ L <= 0 \/ L <= value lower_f c)
  else has_ray = true.
Definition below_upper c (upper : extended) : Prop :=
  forall B, upper = Number B -> finite upper_f c = true /\ value upper_f c <= B.

Lemma claim_outside : above_lower (start C) (lower C) /\ below_upper (start C) (upper C).
Proof.
  assert (Hq := start_listed). assert (Hlower : claim_lower = true) by exact (passed "claim-lower").
  assert (Hupper : claim_upper = true) by exact (passed "claim-upper"). unfold claim_lower, claim_upper in *. split.
  - unfold above_lower. destruct (finite lower_f (start C)) eqn:Hfinite.
    + destruct (lower C) as [L|]; [|easy]. exists L. split; [easy|].
      apply orb_prop in Hlower as [H|H]; reflect; [now left|right].
      rewrite scaled_value in H by easy. pose proof (unit_positive lower_f). nra.
    + generalize (passed "ending-finite"). cbn -[finite for_steps is_soon]. unfold is_soon. rewrite Hfinite.
      destruct has_ray; [easy|]. now rewrite orb_true_r, andb_false_r.
  - intros B E. rewrite E in Hupper. apply andb_prop in Hupper as [? H]. reflect. rewrite scaled_value in H by easy.
    pose proof (unit_positive upper_f). split; [easy|nra].
Qed.

(* The bounds share h, so their gap repeats with the period. A relative gap needs that they do not fall. *)
Lemma gap_everywhere e c : everywhere = Some e -> running M c = true -> finite lower_f c = true ->
  finite upper_f c = true /\ value upper_f c <= value lower_f c + gap e (value lower_f c).
Proof.
  intros E Hc Hlower. assert (Hsign : forall x, e = Relative x -> forallb (upper_sign upper_f) checked = true).
  { intros x ->. destruct (andb_prop _ _ (passed "upper-sign")) as [H _], cost_is_read as (_ & Hsoon & _), is_soon;
      [now destruct (proj2 (Hsoon eq_refl) x)|easy]. }
  assert (H : within_everywhere = true) by exact (passed "everywhere"). unfold within_everywhere in H. rewrite E in H.
  apply andb_prop in H as [? H]. assert (Hwithin := each H (twin_checked c Hc)). unfold within in Hwithin.
  rewrite !twin_finite, Hlower in Hwithin. apply andb_prop in Hwithin as [Hupper ?]. reflect. split; [easy|].
  assert (Hl := twin_scaled_here lower_f c). assert (Hu := twin_scaled_here upper_f c).
  cbn [h lower_f upper_f] in Hl, Hu.
  assert (Hgap : scaled upper_f c <= scaled lower_f c + scaled_gap e c).
  { destruct e as [x|x]; cbn [scaled_gap gap] in *; [lra|]. pose proof (upper_rises _ c (Hsign x eq_refl) Hc Hupper).
    nra. }
  apply running_iff in Hc as [? _]. apply (Qmult_le_l _ _ _ (unit_positive lower_f)).
  destruct e; cbn [scaled_gap gap] in *; rewrite !scaled_value in Hgap by easy;
    change (unit_of upper_f) with (unit_of lower_f) in Hgap; lra.
Qed.

Lemma close_everywhere e c : everywhere = Some e -> running M c = true ->
  above_lower c Infinity \/ exists L, above_lower c (Number L) /\ below_upper c (Number (L + gap e L)).
Proof.
  intros E Hc. unfold above_lower. destruct (finite lower_f c) eqn:Hfinite; [right; exists (value lower_f c)|left].
  - split; [eauto using Qle_refl|]. intros B [= <-]. now apply gap_everywhere.
  - destruct cost_is_read as (_ & _ & _ & H), has_ray; [easy|]. rewrite E in H.
    rewrite <- Hfinite, <- twin_finite. apply (each (H eq_refl eq_refl)), twin_checked, Hc.
Qed.
End CostBounds.
