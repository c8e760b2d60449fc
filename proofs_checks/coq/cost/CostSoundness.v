(* Theorem 3 of docs/certificate.md, and that a claim holds if it passes the conditions of the core. *)
From ExactOCMDP Require Export LowerBound Infinite.

Section Soundness.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (s : strategy).

Lemma signs : forallb (upper_sign upper_f) checked = true /\ for_steps (fun f => forallb (upper_sign f) checked) = true.
Proof. exact (andb_prop _ _ (passed "upper-sign")). Qed.

(* Theorem 3. Where the upper f is finite, a strategy that plays only its actions has a finite time, and costs
   at most f. *)
Theorem theorem_3 s c : plays_only greatest s -> finite upper_f c = true -> sums_at_most s c (value upper_f c).
Proof.
  intros Hs Hfinite. destruct signs as [Hsign Hsteps_sign].
  destruct (upper_conditions greatest (passed "upper-bellman") (passed "upper-tail")) as [Hupper Hsteps].
  assert (Hcost : forall t, expected M price t s c <= value upper_f c).
  { intros t. apply (supermartingale formed); [auto using upper_nonneg|apply Hs|].
    intros c' a. exact (upper_along Hupper Hs Hfinite). }
  split; [|easy]. destruct (needs_finite_time asked) eqn:Hflag; [|apply lemma_1; [easy|apply Hs|now eexists]].
  destruct (running M c) eqn:Hc; [|exists 0; intros; now rewrite expected_ended].
  assert (H := each (passed "upper-steps") (twin_checked c Hc)). unfold upper_steps, for_steps in *.
  rewrite Hflag, twin_finite, Hfinite in H. destruct steps as [f|]; [|easy]. rewrite twin_finite in H.
  now apply (steps_bound_the_time (Hsteps f eq_refl)).
Qed.

(* Theorems 3, 4 and 7 together. *)
Lemma bounds_bracket c lower upper : In (state c) (states M) -> outside true c lower upper ->
  brackets M (costs_at_most M) C c lower upper.
Proof.
  intros Hq [Hlower Hupper]. apply bracketed.
  - intros s B B' Hs ?%finite_value_of Hcosts%(sums_at_most_iff s c B (proj1 Hs)).
    destruct (theorem_4 theorem_7 lemma_5 s c B) as [(L & -> & HL)%Hlower ?]; try easy.
    assert (0 <= B) by apply (proj2 Hcosts O). destruct HL as [[_ ?]|?]; lra.
  - intros s U [Hfinite HU]%Hupper Hs. apply sums_at_most_iff; [apply Hs|].
    destruct (theorem_3 s c Hs Hfinite) as [? H]. split; [easy|]. intros t. now rewrite H.
Qed.

Lemma claim_holds : holds M asked C.
Proof.
  split; [|split].
  - exact (solved true (passed "claim-lower") (passed "claim-upper") (passed "everywhere") (fun _ _ => proj1 signs)
                  bounds_bracket).
  - intros s c B Hs [_ H]%sums_at_most_iff; [|easy].
    apply (paid_for formed _ price (fun _ => 0) 1); [easy..| |now exists B].
    intros c' a (_ & Ha & ?%(price_rises c' a Ha))%(may_play_legal Hs).
    rewrite Qabs_pos, (mean_constant formed Ha); lra.
  - intros ? s c B ? ?. apply lemma_1; [easy..|now exists B].
Qed.
End Soundness.

Definition conditions M asked C outlined (W : bounds * infinity) : list (string * bool) :=
  let given := input_of M C outlined in shared_conditions ++ @core_conditions given asked (fst W) (snd W).

Theorem soundness M asked C outlined W : all_pass (conditions M asked C outlined W) = true -> holds M asked C.
Proof. intros [Hread Hok]%all_pass_both. exact (@claim_holds _ Hread asked _ _ Hok). Qed.
