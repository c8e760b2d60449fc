(* "Where every run ends" of docs/certificate.md: the proof that takes negative costs. *)
From ExactOCMDP Require Export CostBounds Moments.

Lemma evaluate_line p x : degree_below 2 p = true -> evaluate p x == nth 0 p 0 + x * nth 1 p 0.
Proof. destruct p as [|k [|k' rest]]; simpl; intros H; [lra..|]. rewrite (evaluate_zero rest x H). lra. Qed.

Section Ending.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} (ok : failed ending_conditions = []).
Implicit Types (c : configuration) (a : action) (s : strategy) (f : bound).
Let passed := passed_in ok.

Lemma finite_anywhere f c : forallb (finite f) checked = true -> In (state c) (states M) -> finite f c = true.
Proof.
  intros H Hq. destruct (Z.le_gt_cases 1 (level c)); [|unfold finite; now rewrite (proj2 (Z.leb_gt _ _))].
  rewrite <- twin_finite. now apply (each H), twin_checked, running_iff.
Qed.

Lemma the_steps : exists f, bounds_above true f per_step /\ forallb (upper_sign f) checked = true
  /\ forallb (finite f) checked = true /\ ending_slope f = true.
Proof.
  destruct (andb_prop _ _ (passed "reading")) as [Hgiven _], (andb_prop _ _ (passed "ending-finite")) as [_ Hfinite],
    (upper_conditions true (passed "upper-bellman") (passed "upper-tail")) as [_ Habove].
  assert (Hsign : for_steps (fun f => forallb (upper_sign f) checked) = true) by exact (passed "upper-sign").
  assert (Hslope : for_steps ending_slope = true) by exact (passed "ending-slope").
  unfold for_steps in *. destruct steps as [f|]; [eauto 6|easy].
Qed.

Lemma time_is_finite s c : legal M s -> finite_time M s c.
Proof.
  intros Hs%anyone_plays. destruct (running M c) eqn:Hc; [|exists 0; intros; now rewrite expected_ended].
  destruct the_steps as (f & Hf & Hsign & Hfinite & _). apply running_iff in Hc as [? _].
  apply (steps_bound_the_time Hf); auto using finite_anywhere.
Qed.

(* The bound on the steps is a line plus a table, and falls. So the level plus a multiple of that table falls too. *)
Lemma the_level_falls : exists z, forall c a, running M c = true -> In a (actions M) -> enabled c a = true ->
  (K + D <= level c)%Z -> stop a == 0 -> drift z c a < 0.
Proof.
  destruct the_steps as (f & Hf & Hsign & Hfinite & Hslope). set (b := slope f (state (start C))).
  set (rest x := nth 0 (h f (state x)) 0 + match w f x with Some e => e | None => 0 end).
  assert (Hline : forall q x, In q (states M) -> evaluate (h f q) x == nth 0 (h f q) 0 + x * b).
  { intros q x [Hq%(evaluate_line _ x) E%Qeq_bool_iff]%(each Hslope)%andb_prop. unfold b. now rewrite <- E. }
  assert (Hscaled : forall c, running M c = true -> scaled f c == b * counter c + rest (column c)).
  { intros c [? E%Z.leb_le]%running_iff. unfold scaled, rest, entry. rewrite E, Hline by easy. simpl. lra. }
  assert (Hb : 0 <= b).
  { pose proof sizes. assert (Hq := start_listed). set (c := At (state (start C)) (K + D)).
    assert (Hrises : upper_sign f c = true) by (apply (each Hsign), in_configurations; [easy|simpl; lia]).
    unfold upper_sign, in_last_period in Hrises. rewrite finite_anywhere, Z.leb_refl in Hrises by easy.
    apply andb_prop in Hrises as [_ Hrises]. apply (rises _ _ (K + D) (K + D + 1)) in Hrises; [|lia].
    rewrite !Hline, (inject_Z_plus _ 1) in Hrises by easy. change (inject_Z 1) with 1 in Hrises. lra. }
  destruct (@steps_are_bounded M) as (rise & ? & Hrise).
  destruct (pick 1 (large_times _ (rise + 1) (unit_positive f))) as (k & ? & Hk).
  destruct (share_of k (k * b + 1)) as (share & _ & Hshare); [nra..|].
  exists (fun x => share * rest x). intros c a Hc Ha Henabled Hlevel Hstop.
  assert (Hhere : finite f c = true) by (apply running_iff in Hc as [? _]; now apply finite_anywhere).
  destruct (upper_step Hf (any_move Hc Ha Henabled) Hhere) as [Hafter Hfalls].
  assert (Hgain := gain_value f per_step c a Hc Ha Hhere Hafter). rewrite gain_is in Hgain.
  assert (Hsteps : mean c a (scaled f) + unit_of f <= scaled f c) by (pose proof (unit_positive f); simpl in *; nra).
  assert (Hchange : mean_change c a <= rise).
  { apply (mean_at_most formed Ha); [easy|]. intros o ?%(Hrise a Ha). rewrite counter_next. lra. }
  rewrite (Hscaled c Hc), (mean_eq c a _ (fun x => b * counter x + rest (column x))) in Hsteps
    by (intros o Ho; now apply Hscaled, (running_in_the_tail c a)).
  rewrite mean_plus, mean_times, (mean_counter c a Ha Hstop) in Hsteps. apply (scale_le k) in Hsteps; [|lra].
  rewrite drift_is, mean_times. apply (Qmult_lt_l _ _ (k * b + 1)); [nra|]. rewrite <- Hshare in Hk, Hsteps.
  assert (share * (k * b + 1) * b * mean_change c a == k * b * mean_change c a) by now rewrite Hshare. lra.
Qed.

(* Lemma 16, in the form that is needed: each power of the level has a finite sum over a run. *)
Lemma lemma_16 n s c : legal M s -> summable M (fun c _ => level_to n c) s c.
Proof.
  intros Hs. destruct the_level_falls as [z Hz], (potential_of_power z _ Hz n) as (phi & k & ? & ? & _ & _ & Hphi).
  apply (paid_for formed _ one phi k); [easy..| |now apply time_is_finite].
  intros c' a (Hc & Ha & Henabled)%(may_play_legal Hs). specialize (Hphi c' a Hc Ha Henabled). unfold one. lra.
Qed.

Lemma still_running t : forall s c, legal M s -> count t * remaining M (fun _ => 1) t s c <= expected M one t s c.
Proof.
  assert (Hfalls : forall t s c, legal M s -> remaining M (fun _ => 1) (S t) s c <= remaining M (fun _ => 1) t s c).
  { intros n. induction n as [|n IH]; intros s c Hs; cbn [remaining].
    - rewrite <- (lottery_constant s c 1 Hs). apply lottery_le; [easy|]. intros a _ Ha.
      apply (mean_at_most formed Ha); [easy|]. intros o _. unfold alive. now destruct running.
    - apply lottery_le; [easy|]. intros a _ Ha. apply (mean_le formed Ha). intros. now apply IH, legal_after. }
  intros s c Hs. induction t as [|t IH]; [change (count 0) with 0; simpl; lra|].
  rewrite (expected_gains (fun _ => 1)), count_S by easy. fold one. specialize (Hfalls t s c Hs).
  pose proof (count_nonneg t). nra.
Qed.

(* What remains of f tends to 0: f is at most a small multiple of a summable power, plus a constant. *)
Lemma nothing_remains sign f s c delta : legal M s -> 0 < delta ->
  eventually (fun t => remaining M (fun x => sign * value f x) t s c <= delta).
Proof.
  intros Hs Hdelta. destruct (some_degree (states M) (h f)) as [n (k & Hk & Hgrowth)%(growth sign)].
  destruct (lemma_16 (S n) s c Hs) as [B HB], (time_is_finite s c Hs) as [T HT]. assert (0 <= B) by apply (HB O).
  destruct (share_of delta (2 * (k * B + 1))) as (small & Hsmall & ?); [easy|nra|].
  destruct (power_below_the_next n small Hsmall) as (k' & ? & Hsplit).
  apply (eventually_weaken (eventually_large (large_and (large_above 1) (large_times delta (2 * k * k' * T) Hdelta)))).
  intros t [? Hlate]. set (powers := remaining M (level_to (S n)) t s c). set (going := remaining M (fun _ => 1) t s c).
  assert (Hpowers : powers <= B).
  { specialize (HB (S t)). rewrite expected_gains in HB by easy.
    enough (0 <= expected M (fun c _ => level_to (S n) c) t s c) by (unfold powers; lra).
    apply (expected_nonneg formed); [easy|]. intros x a _ _ ?%counter_running.
    apply Qlt_le_weak, power_positive. lra. }
  assert (Hgoing : count t * going <= T) by (rewrite <- (HT t); now apply still_running).
  assert (Hsum : remaining M (fun x => sign * value f x) t s c <= k * small * powers + k * k' * going).
  { rewrite (remaining_le formed _ (fun x => k * small * level_to (S n) x + k * k' * 1) 1 0); [| | |easy]; try easy.
    - unfold powers, going. rewrite remaining_linear by easy. lra.
    - intros x Hx. assert (Hs' := scale_le k _ _ Hk (Hsplit _ (counter_running x Hx))). specialize (Hgrowth x Hx).
      unfold level_to. lra. }
  assert (0 <= k * small) by nra. assert (0 <= k * k') by nra.
  assert (k * small * powers <= k * small * B) by now apply scale_le.
  assert (2 * k * k' * going <= delta) by (apply (Qmult_le_l _ _ (count t)); nra). lra.
Qed.

(* Theorem 17, for both signs. *)
Theorem theorem_17 sign f s c delta : legal M s -> 0 < delta ->
  (forall c' a, may_play M s c c' a -> sign * value f c' <= sign * (price c' a + mean c' a (value f))) ->
  eventually (fun t => sign * value f c <= sign * expected M price t s c + delta).
Proof.
  intros Hs Hdelta Hstep. apply (eventually_weaken (nothing_remains sign f s c delta Hs Hdelta)). intros t Hrest.
  rewrite (summed sign f cost s c t Hs Hstep). now apply Qplus_le_r.
Qed.

Lemma bounds_bracket c lower upper : In (state c) (states M) -> outside false c lower upper ->
  brackets M (costs_at_most M) C c lower upper.
Proof.
  intros Hq [Hlower Hupper]. destruct (andb_prop _ _ (passed "ending-finite")) as [Hfinite _]. apply bracketed.
  - intros s B _ Hs _ [_ HB]. destruct Hlower as (L & -> & [[[=] _]|HL]); [now apply finite_anywhere|].
    rewrite HL. apply up_to_any_error. intros delta ?. assert (Hhalf : 0 < (1 # 2) * delta) by lra.
    enough (Hbelow : eventually (fun t => 1 * value lower_f c <= 1 * expected M price t s c + (1 # 2) * delta))
      by (destruct (at_some_time (eventually_and Hbelow (HB _ Hhalf))) as (t & ? & ?); lra).
    apply theorem_17; [apply Hs|easy|]. intros c' a Hmove%(played_is_move Hs). rewrite !Qmult_1_l.
    apply (lower_step c' a (passed "lower-bellman") (passed "lower-tail") Hmove);
      destruct Hmove as ([? _]%running_iff & Ha & _); [now apply finite_anywhere|].
    apply forallb_forall. intros o Ho. apply finite_anywhere; [easy|apply (target_listed formed Ha o Ho)].
  - intros s U [Hhere ?]%Hupper Hs. split; [apply time_is_finite, Hs|]. intros delta Hdelta.
    destruct (upper_conditions true (passed "upper-bellman") (passed "upper-tail")) as [Habove _].
    eapply eventually_weaken; [apply (theorem_17 (-1) upper_f s c delta (proj1 Hs) Hdelta)|cbv beta; intros; lra].
    intros c' a Hstep%(upper_along Habove Hs Hhere). unfold price. fold (counter c'). lra.
Qed.

Lemma costs_converge s c : legal M s -> summable M (fun c a => Qabs (price c a)) s c.
Proof.
  intros Hs. destruct (some_degree (actions M) cost) as [n Hn].
  destruct (pick 0 (large_each _ _ (fun a Ha =>
    large_and (at_most_its_degree 1 n _ (Hn a Ha)) (at_most_its_degree (-1) n _ (Hn a Ha))))) as (k & ? & Hk).
  apply (paid_for formed _ (fun c _ => level_to n c) (fun _ => 0) k); [easy..| |now apply lemma_16].
  intros c' a (Hc%counter_running & Ha & _)%(may_play_legal Hs). rewrite (mean_constant formed Ha).
  destruct (Hk a Ha) as [Habove Hbelow]. specialize (Habove _ Hc). specialize (Hbelow _ Hc).
  apply Qabs_case; intros _; unfold price, level_to, counter in *; lra.
Qed.

Lemma claim_holds : holds M asked C.
Proof.
  split; [|split; intros; [now apply costs_converge|now apply time_is_finite]].
  apply (solved false (passed "claim-lower") (passed "claim-upper") (passed "everywhere")); [|exact bounds_bracket].
  intros x E. destruct (andb_prop _ _ (passed "reading")) as [_ H]. now rewrite E in H.
Qed.
End Ending.

Definition conditions M asked C outlined (W : bounds) : list (string * bool) :=
  let given := input_of M C outlined in shared_conditions ++ @ending_conditions given asked W.

Theorem soundness M asked C outlined W : all_pass (conditions M asked C outlined W) = true -> holds M asked C.
Proof. intros [Hread Hok]%all_pass_both. exact (@claim_holds _ Hread asked _ Hok). Qed.
