(* What the conditions on the bounds of a cost say at all levels. Both proofs of a cost use this. *)
From ExactOCMDP Require Export CostChecker Bounds Brackets.

Section CostBounds.
Context {given : input} {read : well_read} {asks : asking} {W : bounds}.
Implicit Types (c : configuration) (a : action) (s : strategy) (f : bound).

Lemma lower_step c a : lower_bellman = true -> lower_tail = true -> is_move (negb greatest) c a ->
  finite lower_f c = true -> finite_after lower_f c a = true -> value lower_f c <= price c a + mean c a (value lower_f).
Proof.
  intros Hbellman Htail Hmove Hfinite Hafter. apply (at_twin Hmove) in Hbellman. apply (at_tail_twin Hmove) in Htail.
  unfold where_finite in Hbellman, Htail.
  destruct Hmove as (Hc & Ha & _). rewrite twin_finite, twin_finite_after, Hfinite, Hafter in Hbellman, Htail by easy.
  apply (Qmult_le_l _ _ 1); [easy|]. now apply lemma_2.
Qed.

Definition bounds_above (of_all : bool) f charge : Prop :=
  upper_bellman of_all f charge = true /\ upper_tail of_all f charge = true.

Lemma upper_conditions of_all : for_upper of_all upper_bellman = true -> for_upper of_all upper_tail = true ->
  bounds_above greatest upper_f cost /\ forall f, steps = Some f -> bounds_above of_all f per_step.
Proof. unfold for_upper, for_steps. intros. reflect. split; [easy|]. intros f E. now rewrite E in *. Qed.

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
Lemma upper_along {of_all f charge s c c' a} : bounds_above of_all f charge -> plays_only of_all s ->
  finite f c = true -> may_play M s c c' a -> evaluate (charge a) (counter c') + mean c' a (value f) <= value f c'.
Proof.
  intros Hf Hs Hfinite Hplay. apply (upper_step Hf (played_is_move Hs Hplay)).
  apply (invariant (fun x => finite f x = true) s c Hfinite) in Hplay; [easy|].
  intros x b o Hx [Hafter _]%(upper_step Hf (played_is_move Hs Hx)). exact (each Hafter).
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

Lemma steps_bound_the_time {of_all f s c} : bounds_above of_all f per_step -> forallb (upper_sign f) checked = true ->
  plays_only of_all s -> finite f c = true -> finite_time M s c.
Proof.
  intros Hf Hsign Hs Hfinite. exists (value f c). intros t.
  apply (supermartingale formed); [auto using upper_nonneg|apply Hs|].
  intros c' a Hstep%(upper_along Hf Hs Hfinite). simpl in Hstep. lra.
Qed.

(** * The claim *)

(* The ends lie outside the two functions. Where no cost is negative, a lower end may also be 0 or less. *)
Definition outside (at_least_0 : bool) c (lower upper : extended) : Prop :=
  (finite lower_f c = true -> exists L, lower = Number L /\ (at_least_0 = true /\ L <= 0 \/ L <= value lower_f c))
  /\ forall U, upper = Number U -> finite upper_f c = true /\ value upper_f c <= U.

Lemma claim_outside at_least_0 : claim_lower at_least_0 = true -> claim_upper = true ->
  outside at_least_0 (start C) (lower C) (upper C).
Proof.
  unfold claim_lower, claim_upper. assert (Hq := start_listed). intros Hlower Hupper. split.
  - intros Hfinite. rewrite Hfinite in Hlower. destruct (lower C) as [L|]; [|easy]. exists L. split; [easy|].
    apply orb_prop in Hlower as [H|H]; reflect; [now left|right].
    rewrite scaled_value in H by easy. pose proof (unit_positive lower_f). nra.
  - intros U E. rewrite E in Hupper. apply andb_prop in Hupper as [? H]. reflect. rewrite scaled_value in H by easy.
    pose proof (unit_positive upper_f). split; [easy|nra].
Qed.

(* The bounds share h, so their gap repeats with the period. A relative gap needs that they do not fall. *)
Lemma gap_everywhere e c : within_everywhere = true -> everywhere asked = Some e ->
  (forall x, e = Relative x -> forallb (upper_sign upper_f) checked = true) ->
  running M c = true -> finite lower_f c = true ->
  finite upper_f c = true /\ value upper_f c <= value lower_f c + gap e (value lower_f c).
Proof.
  intros H E Hsign Hc Hlower. unfold within_everywhere in H. rewrite E in H.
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

Lemma solved at_least_0 : claim_lower at_least_0 = true -> claim_upper = true -> within_everywhere = true ->
  (forall x, everywhere asked = Some (Relative x) -> forallb (upper_sign upper_f) checked = true) ->
  (forall c lower upper, In (state c) (states M) -> outside at_least_0 c lower upper ->
     brackets M (costs_at_most M) C c lower upper) ->
  solves M (costs_at_most M) C (everywhere asked).
Proof.
  intros Hlower Hupper Hwithin Hsign Hbrackets. split; [exact claim_makes_sense|].
  split; [auto using start_listed, claim_outside|].
  intros e c E Hc. assert (Hq : In (state c) (states M)) by now apply running_iff in Hc.
  destruct (finite lower_f c) eqn:Hfinite; [right; exists (value lower_f c)|left]; apply Hbrackets; try split;
    try congruence.
  - eauto using Qle_refl.
  - intros U [= <-]. apply gap_everywhere; try easy. intros x ->. eauto.
Qed.
End CostBounds.
