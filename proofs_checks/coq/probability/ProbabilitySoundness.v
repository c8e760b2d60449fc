(* Theorem 13 of docs/certificate.md, and that a claim about a probability holds if it passes its conditions. *)
From ExactOCMDP Require Export Escape Brackets.

Section Soundness.
Context {given : input} {read : well_read} {asks : asking} {W : curves} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

Lemma upper_nonneg c : 0 <= alive M (value upper_f) c.
Proof.
  unfold alive. destruct (running M c) eqn:Hc; [|easy]. apply Qmult_le_0_compat; [easy|].
  assert (H := each (passed "probability-upper-sign") (twin_checked c Hc)). unfold upper_sign in H. reflect.
  destruct (entry_to_limit upper_f c (proj2 both_fade) Hc) as (x & ? & ->), (twin_place upper_f c) as (<- & <- & _).
  nra.
Qed.

(* Theorem 13. A strategy that plays only the upper f's actions succeeds with a probability of at most f. *)
Theorem theorem_13 s c :
  plays_only greatest s -> In (state c) (states M) -> chance_at_most M asked s c (value upper_f c).
Proof.
  intros Hs Hq t. unfold succeeded. rewrite value_alive, (Qplus_comm (alive _ _ _)) by easy.
  apply Qplus_le_r, (supermartingale formed); [exact upper_nonneg|apply Hs|]. intros c' a Hmove%(played_is_move Hs).
  pose proof (lemma_12 (-1) upper_f _ c' a (proj2 both_fade) (passed "probability-upper")
                       (passed "probability-upper-tail") Hmove).
  unfold alive at 2. rewrite (proj1 Hmove). lra.
Qed.

Lemma at_most_certain s c : legal M s -> chance_at_most M asked s c 1.
Proof.
  assert (Hsplit : forall x, success_at asked x + alive M (fun _ => 1) x <= 1).
  { intros x. pose proof (success_at_range x). unfold alive. destruct (running M x) eqn:E; [|lra].
    apply running_iff in E as [_ ?]. unfold success_at. now rewrite (proj2 (Z.leb_gt _ _)), andb_false_r by lia. }
  intros Hs t. rewrite <- (Hsplit c). apply Qplus_le_r, (supermartingale formed); [|easy|].
  - intros x. unfold alive. now destruct running.
  - intros c' a (Hc & Ha & _)%(may_play_legal Hs). unfold alive at 2. rewrite Hc.
    assert (H := mean_le formed Ha c' _ (fun _ => 1) (fun o _ => Hsplit (next c' o))
                 : mean c' a (fun x => _ x + _ x) <= _).
    rewrite mean_plus, (mean_constant formed Ha) in H. pose proof (stop_nonneg formed Ha). unfold success.
    destruct counts_stop; lra.
Qed.

Lemma bounds_bracket c L upper : In (state c) (states M) -> L <= 0 \/ L <= value lower_f c ->
  (forall U, upper = Number U -> 1 <= U \/ value upper_f c <= U) ->
  brackets M (chance_at_most M asked) C c (Number L) upper.
Proof.
  intros Hq Hlower Hupper. apply bracketed.
  - intros s B _ Hs _ HB. pose proof (theorem_14 s c B Hs Hq HB). specialize (HB O). unfold succeeded in HB.
    simpl in HB.
    pose proof (success_at_range c). lra.
  - intros s U HU%Hupper Hs t. generalize (at_most_certain s c (proj1 Hs) t), (theorem_13 s c Hs Hq t). lra.
Qed.

Lemma claim_holds : holds M asked C.
Proof.
  assert (Hq := start_listed). assert (0 < certain) by easy. destruct both_fade as [Hlower Hupper].
  split; [exact claim_makes_sense|]. split.
  - assert (HL : claim_lower = true) by exact (passed "claim-lower"). unfold claim_lower in HL.
    assert (HU : claim_upper = true) by exact (passed "claim-upper"). unfold claim_upper in HU.
    destruct (lower C) as [L|]; [|easy]. apply bounds_bracket; [easy| |].
    + destruct (0 <? L) eqn:?; reflect; [right|now left].
      generalize (around_is false lower_f _ Hlower Hq), (certain_value lower_f (start C)). nra.
    + intros U E. rewrite E in HU. destruct (U <? 1) eqn:?; reflect; [right|now left].
      generalize (around_is true upper_f _ Hupper Hq), (certain_value upper_f (start C)). nra.
  - intros e c E Hc. assert (Hgaps : probability_everywhere = true) by exact (passed "probability-everywhere").
    unfold probability_everywhere in Hgaps. rewrite E in Hgaps. destruct e as [epsilon|]; [right|easy].
    exists (value lower_f c). apply bounds_bracket; [now apply running_iff in Hc|now right; apply Qle_refl|].
    intros U [= <-]. right. assert (Hgap := each Hgaps (twin_checked c Hc)). cbv beta in Hgap. reflect.
    rewrite <- (lemma_15 c Hlower Hupper Hc), !certain_value in Hgap. nra.
Qed.
End Soundness.

Definition conditions M asked C outlined (W : curves) : list (string * bool) :=
  let given := input_of M C outlined in shared_conditions ++ @probability_conditions given asked W.

Theorem soundness M asked C outlined W : all_pass (conditions M asked C outlined W) = true -> holds M asked C.
Proof. intros [Hread Hok]%all_pass_both. exact (@claim_holds _ Hread asked _ Hok). Qed.
