(* "Where runs end soon" of docs/certificate.md: the proof that takes costs of either sign. *)
From ExactOCMDP Require Export CostBounds Moments.

Lemma evaluate_line p x : degree_below 2 p = true -> evaluate p x == nth 0 p 0 + x * nth 1 p 0.
Proof. destruct p as [|k [|k' rest]]; simpl; intros H; [lra..|]. rewrite (evaluate_zero rest x H). lra. Qed.

Section Ending.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action) (f : bound).

Lemma steps_bound_the_time {f first visits F} : steps = Some f -> finite f first = true -> flows first visits F ->
  (forall c a, visits c a -> may_play steps_of_all first c a) -> summable F one.
Proof.
  intros [Hf Hsign]%upper_conditions Hfinite flow Hplay. exists (value f first). intros t.
  apply (supermartingale (flow t)); [auto using upper_nonneg|].
  intros c a (_ & _ & Hstep)%Hplay%(upper_along Hf Hfinite). simpl in Hstep. unfold one. lra.
Qed.

Context (soon : is_soon = true) {f : bound} (counts : steps = Some f).

Lemma finite_alike c : In (state c) (states M) ->
  finite lower_f c = finite f c /\ (finite upper_f c = true -> finite f c = true).
Proof.
  intros Hq. destruct (Z.le_gt_cases 1 (level c)); [|unfold finite; now rewrite (proj2 (Z.leb_gt _ _))].
  generalize (passed "ending-finite"). cbn -[is_soon ending_finite checked]. unfold for_steps. rewrite soon, counts.
  intros [Hall _]%andb_prop. assert (Hc := each Hall (twin_checked c ltac:(now apply running_iff))).
  unfold ending_finite in Hc. rewrite !twin_finite in Hc.
  now destruct (finite lower_f c), (finite upper_f c), (finite f c), has_ray.
Qed.

(* The bound on the steps is a line plus a table, and falls. So the level plus a multiple of that table falls too. *)
Lemma the_level_falls : exists z, forall c a, running M c = true -> In a (actions M) ->
  is_move steps_of_all c a /\ finite f c = true -> (K + D <= level c)%Z -> stop a == 0 -> drift z c a < 0.
Proof.
  destruct (proj2 upper_conditions f counts) as [Hf Hsign]. generalize (passed "ending-slope").
  cbn -[is_soon ending_slope]. unfold for_steps. rewrite soon, counts. intros Hslope.
  set (b := slope f (state (start C))).
  set (table x := nth 0 (h f (state x)) 0 + match w f x with Some e => e | None => 0 end).
  assert (Hline : forall q x, In q (states M) -> evaluate (h f q) x == nth 0 (h f q) 0 + x * b).
  { intros q x [Hq%(evaluate_line _ x) E%Qeq_bool_iff]%(each Hslope)%andb_prop. unfold b. now rewrite <- E. }
  assert (Hscaled : forall c, running M c = true -> scaled f c == b * counter c + table (column c)).
  { intros c [? E%Z.leb_le]%running_iff. unfold scaled, table, entry. rewrite E, Hline by easy. simpl. lra. }
  assert (Hb : forall c, running M c = true -> finite f c = true -> (K + D <= level c)%Z -> 0 <= b).
  { intros c Hc Hfinite ?%Z.leb_le. assert (Hrises := each Hsign (twin_checked c Hc)). apply running_iff in Hc as [? _].
    unfold upper_sign in Hrises. rewrite twin_finite, twin_in_last_period, Hfinite in Hrises.
    replace (in_last_period c) with true in Hrises.
    apply andb_prop in Hrises as [_ Hrises]. apply (rises _ _ (K + D) (K + D + 1)) in Hrises; [|lia].
    rewrite !Hline, (inject_Z_plus _ 1) in Hrises by easy. change (inject_Z 1) with 1 in Hrises. lra. }
  destruct (Qlt_le_dec b 0); [exists (fun _ => 0); intros c a Hc _ [_ Hfinite] ?%(Hb c Hc Hfinite); lra|].
  destruct (@steps_are_bounded M) as (rise & ? & Hrise).
  destruct (pick 1 (large_times _ (rise + 1) (unit_positive f))) as (k & ? & Hk).
  destruct (share_of k (k * b + 1)) as (share & _ & Hshare); [nra..|].
  exists (fun x => share * table x). intros c a Hc Ha [Hmove Hhere] Hlevel Hstop.
  destruct (upper_step Hf Hmove Hhere) as [Hafter Hfalls].
  assert (Hgain := gain_value f per_step c a Hc Ha Hhere Hafter). rewrite gain_is in Hgain.
  assert (Hsteps : mean c a (scaled f) + unit_of f <= scaled f c) by (pose proof (unit_positive f); simpl in *; nra).
  assert (Hchange : mean_change c a <= rise).
  { apply (mean_at_most formed Ha); [easy|]. intros o ?%(Hrise a Ha). rewrite counter_next. lra. }
  rewrite (Hscaled c Hc), (mean_eq c a _ (fun x => b * counter x + table (column x))) in Hsteps
    by (intros o Ho; now apply Hscaled, (running_in_the_tail c a)).
  rewrite mean_plus, mean_times, (mean_counter c a Ha Hstop) in Hsteps. apply (scale_le k) in Hsteps; [|lra].
  rewrite drift_is, mean_times. apply (Qmult_lt_l _ _ (k * b + 1)); [nra|]. rewrite <- Hshare in Hk, Hsteps.
  assert (share * (k * b + 1) * b * mean_change c a == k * b * mean_change c a) by now rewrite Hshare. lra.
Qed.

Context {first visits F} (flow : flows first visits F) (begins : finite f first = true).
Hypothesis only : forall c a, visits c a -> may_play steps_of_all first c a.

(* Lemma 16: each power of the level has a finite sum over a run. As `steps` has one slope, the level plus a table falls
   on average. Each power of that then falls by a share of the next lower power. *)
Lemma lemma_16 n : summable F (fun c _ => level_to n c).
Proof.
  destruct the_level_falls as [z Hz], (potential_of_power z _ Hz n) as (phi & k & ? & ? & _ & _ & Hphi).
  apply (summable_if_paid flow _ one phi k); [easy..| |exact (steps_bound_the_time counts begins flow only)].
  intros c a Hplay%only. destruct (upper_along (proj1 (proj2 upper_conditions f counts)) begins Hplay) as [? _].
  destruct Hplay as [_ Hmove]. specialize (Hphi c a (proj1 Hmove) (proj1 (proj2 Hmove)) ltac:(easy)). unfold one. lra.
Qed.

(* Theorem 17, for both signs. What remains of a bound is at most a summable power, and so tends to 0. *)
Theorem theorem_17 sign g amount : backs F sign g amount -> tends_above (fun t => sign * total (F t) price) amount.
Proof.
  intros Hbacks delta Hdelta. destruct (some_degree (states M) (h g)) as [n Hn].
  destruct (growth sign g (fun _ => n)) as (k & ? & Hk); [auto using at_most_its_degree|].
  destruct (share_of delta (k + 1)) as (small & Hsmall & ?); [lra..|].
  refine (eventually_weaken (eventually_and Hbacks (rest_vanishes flow (level_to n) _ (lemma_16 n) small Hsmall)) _).
  - intros c ?%counter_running%(power_ge_1 _ n). unfold level_to. lra.
  - intros t [? ?]. assert (Hrest := rest_le (flow t) _ (fun c => k * level_to n c) Hk).
    rewrite !(rest_times (flow t)) in Hrest. nra.
Qed.
End Ending.
