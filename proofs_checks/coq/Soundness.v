(* "The claim" and "Everywhere" of docs/certificate.md, and the theorem that a checked claim holds. *)
From ExactOCMDP Require Export LowerBound Infinite.

Section Soundness.
Context {given : input} {ok : passes}.
Implicit Types (c : configuration) (s : strategy).

Lemma costs_at_most_more s c B B' : costs_at_most M s c B -> B <= B' -> costs_at_most M s c B'.
Proof. intros [? H] ?. split; [easy|]. intros t. specialize (H t). lra. Qed.

(* The certificate's strategy plays only actions that both bounds answer for. *)
Lemma sigma_may c : plays_only lower_actions sigma c /\ plays_only upper_actions sigma c.
Proof.
  unfold lower_actions, upper_actions.
  split; intros c' a; destruct greatest; eauto using sigma_plays, anyone_plays, sigma_legal.
Qed.

(* Theorems 3, 4 and 7 together: ends that lie outside the two functions bracket the value. *)
Lemma bounds_bracket c lower upper : In (state c) (states M) ->
  (finite lower_f c = true -> exists L, lower = Number L /\ (L <= 0 \/ L <= value lower_f c)) ->
  (forall U, upper = Number U -> finite upper_f c = true /\ value upper_f c <= U) ->
  brackets M (goal C) sigma c lower upper.
Proof.
  intros Hq Hlower Hupper. assert (Hlegal := sigma_legal). destruct (sigma_may c).
  assert (Hbelow : forall s B, finite_value c -> legal M s -> plays_only lower_actions s c -> costs_at_most M s c B ->
            match lower with Number L => L <= B | Infinity => False end).
  { intros s B ? ? ? Hcosts. destruct (theorem_4 theorem_7 lemma_5 s c B) as [(L & -> & HL)%Hlower ?]; try easy.
    assert (0 <= B) by apply (proj2 Hcosts O). lra. }
  assert (Habove : forall s U, upper = Number U -> legal M s -> plays_only upper_actions s c -> costs_at_most M s c U).
  { intros s U [? ?]%Hupper ? ?. apply (costs_at_most_more s c (value upper_f c)); auto using theorem_3. }
  assert (Hvalue : between (value_at_most M (goal C) c) lower upper).
  { split.
    - intros B HB. assert (Hfinite := finite_value_of c B HB). destruct (goal C) eqn:E; [|apply (Hbelow sigma); auto].
      destruct HB as (s & ? & ?). apply (Hbelow s); try easy. intros c' a. unfold lower_actions, greatest. rewrite E.
      now apply anyone_plays.
    - destruct upper as [U|]; [|easy]. destruct (goal C) eqn:E; [exists sigma; auto|].
      intros s ?. apply Habove; try easy. intros c' a. unfold upper_actions, greatest. rewrite E.
      now apply anyone_plays. }
  split; [easy|]. destruct upper as [U|]; [intros _|easy]. split; [|auto].
  intros B. apply Hbelow; try easy. apply (finite_value_of c U), Hvalue.
Qed.

Lemma claim_brackets : brackets M (goal C) sigma (start C) (lower C) (upper C).
Proof.
  assert (Hq := start_listed). apply bounds_bracket; [easy| |].
  - intros Hfinite. assert (H : claim_lower = true) by exact (passed "claim-lower"). unfold claim_lower in H.
    rewrite Hfinite in H. destruct (lower C) as [L|]; [|easy]. exists L. split; [easy|].
    apply orb_prop in H as [H|H]; reflect; [now left|right].
    rewrite scaled_value in H by easy. pose proof (unit_positive lower_f). nra.
  - intros U E. assert (H : claim_upper = true) by exact (passed "claim-upper"). unfold claim_upper in H.
    rewrite E in H. apply andb_prop in H as [? H]. reflect. rewrite scaled_value in H by easy.
    pose proof (unit_positive upper_f). split; [easy|nra].
Qed.

(* The bounds share h, so their gap repeats with the period, and the lower f does not fall. *)
Lemma gap_everywhere e c : everywhere C = Some e -> running M c = true -> finite lower_f c = true ->
  finite upper_f c = true /\ value upper_f c <= value lower_f c + gap e (value lower_f c).
Proof.
  intros E Hc Hlower. assert (H : within_everywhere = true) by exact (passed "everywhere").
  unfold within_everywhere in H. rewrite E in H.
  apply andb_prop in H as [? H]. assert (Hwithin := each H (twin_checked c Hc)). unfold within in Hwithin.
  rewrite !twin_finite, Hlower in Hwithin. apply andb_prop in Hwithin as [Hupper ?]. reflect. split; [easy|].
  assert (Hrises := upper_rises _ _ c (proj1 upper_conditions) Hc Hupper).
  assert (Hl := twin_scaled_here lower_f c). assert (Hu := twin_scaled_here upper_f c).
  cbn [h lower_f upper_f] in Hl, Hu.
  assert (Hgap : scaled upper_f c <= scaled lower_f c + scaled_gap e c) by (destruct e; cbn [scaled_gap gap] in *; nra).
  apply running_iff in Hc as [? _]. apply (Qmult_le_l _ _ _ (unit_positive lower_f)).
  destruct e; cbn [scaled_gap gap] in *; rewrite !scaled_value in Hgap by easy;
    change (unit_of upper_f) with (unit_of lower_f) in Hgap; lra.
Qed.

Lemma claim_holds : holds M C.
Proof.
  split; [exact formed|]. split; [exact start_listed|]. split; [exact sigma_legal|]. split; [exact claim_brackets|].
  split.
  - intros e c E Hc. assert (Hq : In (state c) (states M)) by now apply running_iff in Hc.
    destruct (finite lower_f c) eqn:Hfinite; [right; exists (value lower_f c)|left]; apply bounds_bracket;
      try congruence.
    + eauto using Qle_refl.
    + intros U [= <-]. now apply gap_everywhere.
  - intros ? s c B ? ?. apply lemma_1; [easy..|now exists B].
Qed.
End Soundness.

Theorem soundness M C W : check M C W = true -> holds M C.
Proof. unfold check. destruct failed eqn:E; [intros _|easy]. exact (@claim_holds (input_of M C W) E). Qed.
