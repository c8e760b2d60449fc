(* Theorems 11 and 22 of docs/certificate.md: what one function shows of a strategy of the user's, by steps and by
   time. *)
From Coq Require Import Qpower.
From ExactOCMDP Require AverageSpecification.
From ExactOCMDP Require Export Stability Simulation.
Module Average := AverageSpecification.

Section LongRun.
Context {given : input} {read : well_read} {asks : asking} {W : functions} {ok : passes}.
Context {model_as : written} {how : rendering} {rendered_well : renders} (asked : Average.question) (table : U.table).
Context (duty_is : asked_of_it = Duty table U.Undiscounted (Charged 1 (Average.measure asked)) true).
Context {s : U.strategy} {c : configuration} (covered : is_covered s c).
Implicit Types (r : U.run) (of_all : bool).
Local Notation x := (place false c).
Local Notation mean_of halts := (U.mean_until halts UM s c).
Local Notation tally := (tally_of s c).
Local Notation law := (theorem_19 covered).
Local Notation reached := (reached UM s c).

(** * The two models have the same costs, times and sizes *)

Lemma undiscounted : discounted asked_of_it = U.Undiscounted.
Proof. now rewrite duty_is. Qed.

Lemma worth_is h : U.worth (discounted asked_of_it) h == 1.
Proof. rewrite undiscounted. apply full_worth. Qed.

Lemma lifted_time {r y a} f : reached r -> picks s r y a ->
  lift (mode_of r) y a (fun z b => f z * duration b) == f (place (mode_of r) y) * U.duration y a.
Proof. intros Hr Hpick. apply (lift_duration _ _ _ (picks_soundly covered Hr Hpick)). now rewrite duty_is. Qed.

Lemma same_cost_so_far halts t : total (tally halts t) price == mean_of halts (Average.paid asked) t.
Proof.
  rewrite (total_charge covered 1 (Average.measure asked)), undiscounted by now rewrite duty_is. apply Qmult_1_l.
Qed.

Lemma same_clock halts t : total (tally halts t) (fun _ b => duration b) == mean_of halts Average.clock t.
Proof.
  rewrite <- (Qmult_1_l (total _ _)), <- (total_times (law halts t)), (total_is covered _ U.duration 1), undiscounted;
    [apply Qmult_1_l|]. intros r y a. exact (lifted_time (fun _ => 1)).
Qed.

Lemma clock_of_child r y a o : Average.clock (child UM r y a o) == Average.clock r + U.duration y a.
Proof. unfold Average.clock, Average.so_far. simpl. rewrite full_worth. lra. Qed.

Lemma durations : exists longest, 0 <= longest /\ forall r y a, reached r -> picks s r y a ->
  0 <= U.duration y a <= longest.
Proof.
  destruct (pick 0 (large_each (actions M) _ (fun b _ => large_above (duration b)))) as (longest & ? & Hlongest).
  exists longest. split; [easy|]. intros r y a Hr Hsound%(picks_soundly covered Hr).
  rewrite <- (same_time _ _ _ Hsound), <- (mixture_constant _ _ _ Hsound 0), <- (mixture_constant _ _ _ Hsound longest)
    by now rewrite duty_is.
  split; apply (mixture_le _ _ _ Hsound); intros b (_ & Hb & _)%(part_is_move _ _ _ Hsound) _; auto using time_nonneg.
Qed.

Lemma clock_nonneg {r} : reached r -> 0 <= Average.clock r.
Proof.
  destruct durations as (longest & _ & H). induction 1 as [|r y a o Hr IH Hpick]; [easy|]. rewrite clock_of_child.
  specialize (H r y a Hr Hpick). lra.
Qed.

Local Notation m := (Average.moment asked).

Lemma sizes_alike : exists k, 1 <= k /\ forall switched y, (1 <= depth y)%Z ->
  0 <= Average.size_of asked y <= k * level_to m (place switched y)
  /\ level_to m (place switched y) <= k * Average.size_of asked y + k.
Proof.
  set (far := inject_Z (Z.abs (offset framed) + 2)). assert (Hfar : 1 <= far) by (apply (inject_le 1); lia).
  exists (power far m). split; [now apply power_ge_1|]. intros switched y Hy.
  assert (E : Average.size_of asked y == power (inject_Z (Z.abs (level y))) m).
  { unfold Average.size_of. induction m as [|n IH]; [easy|].
    now rewrite Nat2Z.inj_succ, <- Z.add_1_l, Qpower_plus', IH by lia. }
  assert (Hsmaller : (0 <= Z.abs (level y) <= (Z.abs (offset framed) + 2) * depth y)%Z) by (destruct (side_of y); nia).
  assert (Hlarger : (depth y <= (Z.abs (offset framed) + 2) * Z.max 1 (Z.abs (level y)))%Z)
    by (destruct (side_of y); nia).
  destruct Hsmaller as [Hsign%inject_le Hsmaller%inject_le]. apply inject_le in Hlarger, Hy. rewrite inject_Z_mult in *.
  fold far in Hsmaller, Hlarger.
  unfold level_to, counter. cbn [place locate level]. rewrite E, <- power_times. split; [now apply power_monotone|].
  change (inject_Z 1) with 1 in *. rewrite (power_le _ _ m (conj (Qlt_le_trans 0 1 _ eq_refl Hy) Hlarger)), power_times.
  assert (0 <= power (inject_Z (Z.abs (level y))) m) by now apply (power_monotone _ (inject_Z (Z.abs (level y)))).
  pose proof (power_ge_1 far m Hfar). pose proof (power_le_1 1 m ltac:(easy)).
  destruct (Z.max_spec 1 (Z.abs (level y))) as [[_ ->]|[_ ->]]; change (inject_Z 1) with 1; nra.
Qed.

Lemma same_sizes : exists k, 1 <= k /\ forall r, reached r ->
  0 <= Average.size asked r <= k * here (level_to m) r /\ here (level_to m) r <= k * Average.size asked r + k.
Proof.
  destruct sizes_alike as (k & ? & Hk). exists k. split; [easy|]. intros r Hr. unfold Average.size, here.
  destruct (U.now r) eqn:E; try lra. rewrite worth_is, Qmult_1_l. apply Hk.
  now apply (now_running covered Hr), running_iff in E.
Qed.

Lemma level_by_size : exists k, 1 <= k /\ forall halts t, rest (tally halts t) (level_to m)
  <= k * mean_of halts (Average.size asked) t + k.
Proof.
  destruct same_sizes as (k & ? & Hk). exists k. split; [easy|]. intros halts t.
  rewrite <- mean_scaled, <- (mean_constant_is covered (halts := halts) k t) at 1. rewrite <- mean_added.
  apply (mean_at_most_that covered). intros r Hr. now apply Hk.
Qed.

Section Function.
Context {of_all : bool} (answers : answers_for s of_all) (begins : within of_all x).
Local Notation only := (visits_may_play covered answers).

Lemma never_ends : Average.never_ends UM c s.
Proof.
  intros t. rewrite <- (goes_on only begins (law (fun _ => false) t)). apply (mean_same covered). intros r _.
  unfold here, U.goes_on. destruct U.now; now rewrite ?worth_is.
Qed.

Lemma always_playing {r} : reached r -> U.goes_on r = true.
Proof.
  intros Hr. destruct (U.goes_on r) eqn:E; [easy|].
  assert (H : 0 < U.mean_after UM s c (fun r => 1 + -1 * indicator (U.goes_on r)) (length (U.past r)))
    by (apply (reached_counts _ covered Hr); [intros r' _; now destruct (U.goes_on r')|now rewrite E]).
  pose proof (never_ends (length (U.past r))). unfold U.mean_after in *.
  rewrite mean_added, mean_scaled, (mean_constant_is covered) in H. lra.
Qed.

(* The next step is taken by all runs that do not halt. *)
Lemma steps_taken halts t : let taken := mean_of halts (Average.so_far (fun _ _ => 1)) in
  taken (S t) == taken t + mean_of halts (fun r => indicator (negb (halts r))) t.
Proof.
  cbv zeta. rewrite mean_next, <- mean_added. apply (mean_same covered). intros r Hr.
  apply (step_is covered); [easy| |].
  - intros [E|E]; [now rewrite (always_playing Hr) in E|]. rewrite E. simpl. lra.
  - intros y a Hpick ->. rewrite <- (after_constant covered (_ + _) Hr Hpick). apply sum_eq. intros o _.
    unfold Average.so_far. simpl. rewrite full_worth. lra.
Qed.

(* With the potential, a power of the level is small beside the number of steps. *)
Lemma small_powers n : of_all = negb among_stable -> forall delta, 0 < delta -> exists B, forall halts t,
  rest (tally halts t) (level_to n) <= delta * total (tally halts t) one + B.
Proof.
  intros (k & B & ? & Hk)%(lemma_10 only begins (S n)) delta Hdelta.
  destruct (share_of delta (k + 1)) as (small & Hsmall & ?); [lra..|].
  destruct (power_below_the_next n small Hsmall) as (k' & ? & Hsplit). exists (small * B + k'). intros halts t.
  rewrite (rest_le (law halts t) _ (fun y => small * level_to (S n) y + k'))
    by (intros y ?%counter_running; now apply Hsplit).
  rewrite (rest_plus (law halts t)), (rest_times (law halts t)), (rest_at_most (law halts t) k') by easy.
  specialize (Hk _ (law halts t)).
  assert (0 <= total (tally halts t) one) by now apply (total_nonneg _ _ _ (law halts t)).
  destruct (powers_nonneg (law halts t) (S n)) as [? _]. nra.
Qed.

(** * By steps *)

Local Notation F := (flow_of s c).
Local Notation steps_law := (law (fun _ => false)).

Lemma all_steps_count : exists A B, 0 <= A /\ forall t, count t <= total (F t) one <= A * count t + B.
Proof.
  destruct (plain_steps covered) as (A & B & ? & Hsteps). exists A, B. split; [easy|]. intros t.
  specialize (Hsteps (fun _ => false) t).
  rewrite undiscounted in Hsteps.
  enough (E : U.mean_after UM s c (Average.so_far (fun _ _ => 1)) t == count t) by now rewrite <- E.
  clear Hsteps. induction t as [|t IH]; [easy|]. unfold U.mean_after in *.
  now rewrite steps_taken, IH, count_S, (mean_constant_is covered 1).
Qed.

Definition slow (n : nat) : Prop :=
  forall delta, 0 < delta -> eventually (fun t => rest (F t) (level_to n) <= delta * count t).

Lemma slow_by_potential n : of_all = negb among_stable -> slow n.
Proof.
  intros E delta Hdelta. destruct all_steps_count as (A & B & ? & Hsteps), (share_of delta (2 * A + 1))
    as (small & Hsmall & ?); [lra..|].
  destruct (small_powers n E small Hsmall) as [B' HB].
  apply (eventually_weaken (eventually_large (large_times delta (2 * (small * B + B')) Hdelta))). intros t ?.
  generalize (HB (fun _ => false) t), (scale_le small _ _ ltac:(lra) (proj2 (Hsteps t))), (count_nonneg t).
  unfold flow_of. nra.
Qed.

Lemma stable_by_steps : Average.by_time asked = false -> Average.stable UM asked c s <-> slow m.
Proof.
  unfold Average.stable. intros ->. destruct same_sizes as (k & ? & Hk), level_by_size as (k' & ? & Hk').
  split; intros H' delta Hdelta.
  - destruct (share_of delta (2 * k')) as (small & Hsmall & ?); [lra..|].
    apply (eventually_weaken (eventually_and (H' small Hsmall) (eventually_large (large_times delta (2 * k') Hdelta)))).
    intros t [Hsize%(scale_le k') ?]; [|lra]. unfold flow_of. rewrite Hk'. fold (count t) in Hsize.
    unfold U.mean_after in Hsize. nra.
  - destruct (share_of delta k) as (small & Hsmall & E); [lra..|]. apply (eventually_weaken (H' small Hsmall)).
    intros t Hlevel%(scale_le k); [|lra]. fold (count t). rewrite <- E.
    transitivity (k * rest (F t) (level_to m)); [|lra].
    simpl. rewrite <- mean_scaled. apply (mean_at_most_that covered). intros r Hr. now apply Hk.
Qed.

Section Steps.
Context (constant_gain : gains = None) {n : nat} (is_slow : slow n).
Context (degree : forall q, In q (states M) -> degree_below (S n) (h (function of_all) q) = true).
Let time t := total (F t) (fun _ b => duration b).
(* C_t − g·T_t, for the end g of this function. *)
Let excess t := total (F t) price - end_of of_all * time t.

Lemma excess_is_small delta : 0 < delta -> eventually (fun t => - (delta * count t) <= sign of_all * excess t).
Proof.
  intros Hdelta. destruct (excess_is_a_power only begins n degree) as (k & ? & Hsum).
  destruct (share_of delta (2 * k + 1)) as (small & Hsmall & ?); [lra..|].
  apply (eventually_weaken (eventually_and (is_slow small Hsmall)
    (eventually_large (large_times delta (-2 * (sign of_all * value (function of_all) x)) Hdelta)))).
  intros t [Hpowers%(scale_le k) ?]; [|easy]. specialize (Hsum _ (steps_law t)). unfold rate in Hsum.
  rewrite constant_gain in Hsum.
  rewrite (total_times (steps_law t) (fun _ b => duration b)) in Hsum. pose proof (count_nonneg t).
  assert (2 * (k * (small * count t)) <= delta * count t) by nra. unfold excess, time, flow_of in *. lra.
Qed.

(* Theorem 11. Summing the inequalities over t steps gives C_t − L·T_t ≥ f(start) − E[f(X_t)], and likewise for U. For
   a stable strategy the last term is small beside t. And by `no-instant-cycle`, T_t grows like t, unless the cost is
   worse than the end. *)
Theorem theorem_11 delta : 0 < delta -> eventually (fun t => - (delta * time t) <= sign of_all * excess t).
Proof.
  intros Hdelta. destruct (steps_are_paid_for only begins) as (A & k & B & ? & ? & Hpaid);
    [unfold all_take_time; now rewrite constant_gain|].
  destruct all_steps_count as (A0 & B0 & _ & Hsteps), (pick 1 (large_above (A + k * cost_price * end_of of_all)))
    as (A' & ? & HA').
  assert (Hprice : 0 <= sign true * cost_price) by apply Qle_bool_iff, (passed "price-sign").
  set (k' := k * (sign true * cost_price)). assert (0 <= k') by (unfold k'; nra).
  destruct (share_of delta (4 * A' + 4 * k' * delta)) as (small & Hsmall & E); [nra..|].
  apply (eventually_weaken (eventually_and (excess_is_small small Hsmall) (eventually_large (large_above (2 * B))))).
  intros t [Hexcess ?]. assert (Htime : 0 <= time t)
    by (apply (total_nonneg _ _ _ (steps_law t)); intros y b (_ & ? & _)%(visited _ _ _ (steps_law t));
    now apply time_nonneg).
  destruct (Qlt_le_dec (sign of_all * excess t) 0); [|nra]. pose proof (count_nonneg t).
  assert (Hless : sign true * excess t <= small * count t)
    by (unfold sign in *; destruct (is_lower true), (is_lower of_all); nra).
  apply (scale_le k') in Hless; [|easy]. apply (scale_le _ _ _ Htime) in HA'. specialize (Hpaid _ (steps_law t)).
  specialize (Hsteps t).
  assert (Hcount : count t <= A' * time t + k' * (sign true * excess t) + B)
    by (unfold k', excess, time, flow_of, sign in *; destruct (is_lower true); lra).
  assert (0 <= small * A') by by_factors. assert (Hrare : 4 * k' * small <= 1) by (apply (Qmult_le_l _ _ delta); lra).
  apply (scale_le (count t)) in Hrare; [|easy].
  assert (Hgrows : count t <= 4 * A' * time t) by lra. apply (scale_le small) in Hgrows; [|lra].
  assert (0 <= small * (k' * delta) * time t)
    by (apply Qmult_le_0_compat; [apply Qmult_le_0_compat, Qmult_le_0_compat|]; lra).
  assert (delta * time t == small * (4 * A' + 4 * k' * delta) * time t) by now rewrite E. lra.
Qed.

Lemma averages_by_steps g : Average.by_time asked = false -> sign of_all * g <= sign of_all * end_of of_all ->
  Average.averages UM asked c s (sign of_all) g.
Proof.
  intros E ? delta Hdelta. rewrite E. apply (eventually_weaken (theorem_11 delta Hdelta)). intros t.
  unfold excess, time, flow_of.
  rewrite same_cost_so_far, same_clock. unfold U.mean_after.
  assert (0 <= mean_of (fun _ => false) Average.clock t)
    by (apply (mean_at_least covered); intros; now apply clock_nonneg). nra.
Qed.
End Steps.

(** * By time *)

Local Notation until T := (tally (Average.is_late T)).
Local Notation early T := (fun r => indicator (negb (Average.is_late T r))).

Lemma clock_until : exists longest, 0 <= longest /\ forall T t, mean_of (Average.is_late T) Average.clock t
  <= Qmax 0 T + longest.
Proof.
  destruct durations as (longest & ? & Hdurations). exists longest. split; [easy|]. intros T t.
  set (top := Qmax 0 T + longest).
  assert (Htop : longest <= top /\ T + longest <= top)
    by (generalize (Q.le_max_l 0 T), (Q.le_max_r 0 T); unfold top; lra).
  rewrite (mean_at_most_that covered _ (fun r => Qmax (Average.clock r) top)), (mean_falls covered) by
    first [intros; apply Q.le_max_l|intros r y a Hr Hpick E; apply (after_at_most covered); try easy; intros o _ _;
           rewrite <- (Q.le_max_r (Average.clock r)), clock_of_child; unfold Average.is_late in E; reflect;
           specialize (Hdurations r y a Hr Hpick); apply Q.max_lub; lra].
  apply Q.max_lub; [change (0 <= top)|]; lra.
Qed.

Definition slow_in_time (n : nat) : Prop :=
  forall delta, 0 < delta -> large (fun T => forall t, rest (until T t) (level_to n) <= delta * T).

Lemma slow_if_stable : Average.by_time asked = true -> Average.stable UM asked c s -> slow_in_time m.
Proof.
  unfold Average.stable. intros -> [_ Hpeak] delta Hdelta.
  destruct level_by_size as (k & ? & Hk), (share_of delta (2 * k)) as (small & Hsmall & ?);
    [lra..|].
  apply (large_weaken (large_and (Hpeak small Hsmall) (large_times delta (2 * k) Hdelta))). intros T [HT ?] t.
  rewrite Hk.
  enough (mean_of (Average.is_late T) (Average.size asked) t <= small * T) by nra. rewrite <- (HT t).
  apply (mean_at_most_that covered).
  intros r _. unfold Average.peak. induction (U.past r); simpl; [easy|]. now rewrite <- Q.le_max_r.
Qed.

Section Paced.
Context (is_stable : of_all = negb among_stable) (is_free : cost_price == 0).

Lemma steps_until : exists A B, 0 <= A /\ forall T t, total (until T t) one <= A * Qmax 0 T + B.
Proof.
  destruct (steps_are_paid_for only begins) as (A & k & B & ? & _ & Hpaid), clock_until as (longest & _ & Hclock);
    [unfold all_take_time; rewrite is_stable; intros ->%negb_true_iff; now rewrite andb_false_r|].
  exists A, (A * longest + B). split; [easy|]. intros T t. rewrite (Hpaid _ (law _ t)), same_clock, is_free.
  specialize (Hclock T t). nra.
Qed.

Lemma slow_by_potential_in_time n : slow_in_time n.
Proof.
  intros delta Hdelta. destruct steps_until as (A & B & ? & Hsteps), (share_of delta (2 * A + 1))
    as (small & Hsmall & ?); [lra..|].
  destruct (small_powers n is_stable small Hsmall) as [B' HB].
  apply (large_weaken (large_and (large_above 0) (large_times delta (2 * (small * B + B')) Hdelta))). intros T [? ?] t.
  generalize (HB (Average.is_late T) t), (scale_le small _ _ ltac:(lra) (Hsteps T t)). rewrite Q.max_r by easy. nra.
Qed.

Lemma powers_until n : exists A B, 0 <= A /\ forall T t,
  total (until T t) (fun y _ => level_to n y) + rest (until T t) (level_to n) <= A * Qmax 0 T + B.
Proof.
  destruct steps_until as (A & B & ? & Hsteps), (lemma_10 only begins n is_stable) as (k & B' & ? & Hk).
  exists (k * A), (k * B + B'). split; [nra|]. intros T t. rewrite (Hk _ (law _ t)). specialize (Hsteps T t). nra.
Qed.

Lemma time_passes : Average.time_passes UM asked c s.
Proof.
  intros T. split.
  - destruct steps_until as (A & B & _ & Hsteps), (plain_steps covered) as (A' & B' & _ & Htaken).
    rewrite undiscounted in Htaken.
    intros delta Hdelta.
    refine (eventually_weaken
      (settles (mean_of (Average.is_late T) (Average.so_far (fun _ _ => 1))) delta _ _ Hdelta) _).
    + apply rising_by_steps. intros t. rewrite steps_taken.
      enough (0 <= mean_of (Average.is_late T) (early T) t) by lra.
      apply (mean_at_least covered). intros r _ _. now destruct Average.is_late.
    + exists (A * Qmax 0 T + B). intros t. rewrite <- (Hsteps T t). apply Htaken.
    + intros t Ht. specialize (Ht (S t)). rewrite steps_taken in Ht. unfold Average.until. lra.
  - destruct (some_degree (actions M) cost) as [n Hn], (powers_until n) as (A & B & _ & Hpowers).
    destruct (pick 0 (large_each _ _ (fun b Hb =>
      large_and (at_most_its_degree 1 n _ (Hn b Hb)) (at_most_its_degree (-1) n _ (Hn b Hb))))) as (k & ? & Hk).
    exists (k * (A * Qmax 0 T + B)). intros t. transitivity (total (until T t) (fun y _ => k * level_to n y)).
    + apply (mean_at_most_that covered). intros r Hr. unfold Average.so_far. rewrite <- undiscounted at 1.
      apply (gathered_le covered _ _ Hr).
      intros r' y a Hr' Hsound%(picks_soundly covered Hr'). assert (Hprice := lift_price _ _ _ Hsound).
      rewrite duty_is in Hprice.
      assert (Hsigned : forall sign, sign = 1 \/ sign = -1 ->
        sign * Average.fee asked y a <= lift (mode_of r') y a (fun z _ => k * level_to n z)).
      { intros sign Hsign. rewrite <- (lift_le _ _ _ Hsound (fun z b => sign * price z b)).
        - rewrite (lift_linear _ _ _ _ price price (sign - 1)), Hprice by (intros; lra). unfold Average.fee.
          cbn [due charged discounted]. lra.
        - intros z b (?%counter_running & [? ?]%Hk & _)%(used_is_move _ _ _ Hsound).
          destruct Hsign as [->| ->]; unfold price, level_to; auto. }
      apply Qabs_case; intros _; [rewrite <- (Hsigned 1)|rewrite <- (Hsigned (-1))]; auto; lra.
    + rewrite (total_times (law _ t)). apply scale_le; [easy|].
      generalize (Hpowers T t), (powers_nonneg (law (Average.is_late T) t) n). lra.
Qed.

(* The highest power so far is small beside the sum of the next power. *)
Lemma stable_in_time : Average.by_time asked = true -> Average.stable UM asked c s.
Proof.
  unfold Average.stable. intros ->. split; [exact time_passes|]. intros delta Hdelta.
  destruct sizes_alike as (k & ? & Hk), (powers_until (S m)) as (A & B & ? & Hpowers).
  destruct (share_of delta (k * (2 * A + 1))) as (small & Hsmall & ?); [easy|nra|].
  destruct (power_below_the_next m small Hsmall) as (k' & ? & Hsplit). assert (0 < k * small) by nra.
  assert (0 <= k * k') by nra.
  assert (Hsize : forall r y, reached r -> U.now r = U.Playing y ->
    Average.size_of asked y <= k * small * level_to (S m) (place (mode_of r) y) + k * k').
  { intros r y Hr Hy%(now_running covered Hr). destruct (Hk (mode_of r) y) as [[_ ?] _]; [now apply running_iff in Hy|].
    specialize (Hsplit _ (counter_running _ Hy)). unfold level_to in *. nra. }
  assert (Hlevels : forall y, running M y = true -> 0 <= level_to (S m) y)
    by (intros y ?%counter_running%(power_ge_1 _ (S m)); unfold level_to; lra).
  assert (Hvisits : forall y b, visits s c y b -> 0 <= level_to (S m) y)
    by (intros y b [? _]%(visited _ _ _ (steps_law O)); auto).
  set (sum_of r := gathered (fun y _ => level_to (S m) y) (U.past r)).
  assert (Hpast : forall r z top, reached r -> z <= top -> k * small * sum_of r + k * k' <= top ->
    fold_right (fun y => Qmax (Average.size_of asked (fst y))) z (U.past r) <= top).
  { intros r z top Hr ?. unfold sum_of. induction Hr as [|r y a o Hr IH Hpick]; [easy|].
    cbn [child U.past fold_right fst gathered].
    rewrite worth_is. fold (mode_of r). specialize (Hsize r y Hr (proj1 Hpick)).
    assert (Hlift : level_to (S m) (place (mode_of r) y) <= lift (mode_of r) y a (fun y _ => level_to (S m) y))
      by (apply (lift_at_least _ _ _ (picks_soundly covered Hr Hpick));
      [intros z' b ?; apply (Hvisits z' b); now exists r, y, a|easy]).
    generalize (gathered_nonneg covered (fun y _ => level_to (S m) y) Hr Hvisits),
      (Hlevels _ (now_running covered Hr (proj1 Hpick))).
    intros Hsum Hlevel Htop. apply (scale_le (k * small)) in Hsum, Hlevel, Hlift; try lra.
    apply Q.max_lub; [|apply IH]; lra. }
  apply (large_weaken (large_and (large_above 0) (large_times delta (2 * (k * small * B + k * k')) Hdelta))).
  intros T [? ?] t.
  unfold Average.until.
  rewrite (mean_at_most_that covered _ (fun r => k * small * (sum_of r + here (level_to (S m)) r) + k * k')).
  - rewrite mean_added, mean_scaled, mean_added, (mean_constant_is covered). specialize (Hpowers T t).
    rewrite Q.max_r in Hpowers by easy.
    apply (scale_le (k * small)) in Hpowers; [|lra]. assert (2 * (k * small * A) <= delta) by nra. unfold sum_of.
    cbn [tally_of total rest] in Hpowers. nra.
  - intros r Hr. generalize (gathered_nonneg covered (fun y _ => level_to (S m) y) Hr Hvisits),
      (here_nonneg covered _ Hr Hlevels).
    fold (sum_of r). intros. apply Hpast; [easy| |nra]. unfold Average.size, here in *.
    destruct (U.now r) eqn:E; [rewrite worth_is in *; specialize (Hsize r _ Hr E)|..]; nra.
Qed.
End Paced.

(* The gain never falls on average. So the gain so far, plus the present one for the time that is left, does not
   either. *)
Lemma gain_until : exists k, 0 <= k /\ forall T t, 0 <= T ->
  T * (sign of_all * rate of_all x) <= total (until T t) (fun y b => sign of_all * rate of_all y * duration b)
                                       + k + k * T * mean_of (Average.is_late T) (early T) t.
Proof.
  destruct (gains_are_bounded of_all) as [top Htop], clock_until as (longest & ? & Hclock),
    durations as (most & _ & Hdurations).
  assert (Hx := Htop x (proj1 begins)). exists (top * longest + 2 * top). split; [nra|]. intros T t HT.
  set (gain := alive M (fun y => sign of_all * rate of_all y + top)). set (left r := Qmax 0 (T - Average.clock r)).
  assert (Hgain : forall y, 0 <= gain y <= 2 * top)
    by (intros y; unfold gain, alive; destruct running eqn:E; [apply Htop in E|]; lra).
  assert (Hended : forall y, running M y = false -> gain y == 0) by (intros y E; unfold gain, alive; now rewrite E).
  set (G r := gathered (fun y b => gain y * duration b) (U.past r) + left r * here gain r).
  assert (Hrises : G (begin UM c) <= mean_of (Average.is_late T) G t).
  { apply (mean_rises covered G) with (t := O); [|lia]. intros r y a Hr Hpick _.
    assert (Hsound := picks_soundly covered Hr Hpick).
    set (later := Qmax 0 (T - (Average.clock r + U.duration y a))).
    rewrite <- (after_le covered (fun r' =>
      gathered (fun y b => gain y * duration b) (U.past r') + later * here gain r') G Hr Hpick)
      by (intros; unfold G, left, later; now rewrite clock_of_child).
    rewrite (after_past covered _ _ _ Hr Hpick), after_here by auto using not_running. unfold G, here.
    rewrite (proj1 Hpick). cbn [gathered].
    fold (mode_of r). rewrite worth_is, (lifted_time gain Hr Hpick).
    assert (Hmean : lift (mode_of r) y a (fun z b => gain z - mean z b gain) <= lift (mode_of r) y a (fun _ _ => 0)).
    { apply (lift_le _ _ _ Hsound). intros z b ?. assert (Hvisit : visits s c z b) by now exists r, y, a.
      destruct (stays only begins Hvisit) as [Hmove Hwithin], (stays_within Hmove Hwithin) as [Hstop _].
      pose proof (gain_step Hmove Hwithin).
      destruct Hmove as (E & Hb & _). unfold gain.
      rewrite (mean_alive only begins _ Hvisit), mean_plus, (mean_constant formed Hb), Hstop.
      unfold alive. rewrite E. lra. }
    rewrite (lift_balance _ _ _ Hsound gain (zero_once_ended _ Hended)), lift_free,
      (mixture_constant _ _ _ Hsound) in Hmean by easy.
    specialize (Hdurations r y a Hr Hpick). specialize (Hgain (place (mode_of r) y)).
    assert (0 <= later) by apply Q.le_max_l.
    assert (left r <= later + U.duration y a) by (apply Q.max_lub; [|assert (_ <= later) by apply Q.le_max_r]; lra).
    nra. }
  unfold G in Hrises. rewrite mean_added, here_at_first in Hrises by auto using not_running.
  assert (Hleft : mean_of (Average.is_late T) (fun r => left r * here gain r) t
    <= 2 * top * T * mean_of (Average.is_late T) (early T) t).
  { rewrite <- mean_scaled. apply (mean_at_most_that covered). intros r Hr. pose proof (clock_nonneg Hr).
    assert (0 <= here gain r <= 2 * top) by (unfold here; destruct U.now; rewrite ?worth_is, ?Qmult_1_l; easy || lra).
    unfold left, Average.is_late.
    destruct (T <=? _) eqn:?; reflect; [rewrite Q.max_l by lra|rewrite Q.max_r by lra]; simpl; nra. }
  assert (Htotal : total (until T t) (fun y b => gain y * duration b)
                   <= total (until T t) (fun y b => sign of_all * rate of_all y * duration b + top * duration b)).
  { apply (total_le (law _ t)). intros y b [E _]%(visited _ _ _ (steps_law O)). unfold gain, alive. rewrite E. lra. }
  rewrite (total_plus (law _ t)), (total_times (law _ t) _ top), same_clock in Htotal. specialize (Hclock T t).
  rewrite Q.max_r in Hclock by easy.
  assert (Efirst : left (begin UM c) == T) by (unfold left; change (Average.clock _) with 0; rewrite Q.max_r; lra).
  rewrite Efirst in Hrises. unfold gain at 2, alive in Hrises. rewrite (proj1 begins) in Hrises.
  cbn [begin U.past gathered] in Hrises.
  assert (0 <= mean_of (Average.is_late T) (early T) t)
    by (apply (mean_at_least covered); intros r _ _; now destruct Average.is_late).
  assert (0 <= top * longest * T * mean_of (Average.is_late T) (early T) t) by (repeat apply Qmult_le_0_compat; lra).
  apply (scale_le top) in Hclock; [|lra]. cbn [tally_of total] in *. lra.
Qed.

(* Theorem 22. Sum the inequalities up to ν(s). The gain is a bounded submartingale, so the sum of g·time until then has
   a mean of at least L·s, less a constant. Under the stable f's actions E[ν(s)] = O(s), so time passes, and Lemma 10
   bounds N(s). *)
Theorem theorem_22 n g : Average.by_time asked = true -> Average.time_passes UM asked c s -> slow_in_time n ->
  (forall q, In q (states M) -> degree_below (S n) (h (function of_all) q) = true) ->
  sign of_all * g <= sign of_all * rate of_all x -> Average.averages UM asked c s (sign of_all) g.
Proof.
  intros E Hpasses Hslow (k & ? & Hsum)%(excess_is_a_power only begins n) Hg delta Hdelta. rewrite E.
  destruct gain_until as (k' & ? & Hgain), (share_of delta (2 * k + 1)) as (small & Hsmall & ?); [lra..|].
  apply (large_weaken (large_and (large_above 0) (large_and (Hslow small Hsmall)
    (large_times delta (2 * (k' - sign of_all * value (function of_all) x)) Hdelta)))).
  intros T (HT & Hlevel & ?) error Herror. destruct (share_of error (k' * T + 1)) as (rare & Hrare & ?); [easy|nra|].
  apply (eventually_weaken (proj1 (Hpasses T) rare Hrare)). intros t Hearly. unfold Average.until in *.
  rewrite mean_scaled.
  specialize (Hsum _ (law (Average.is_late T) t)). rewrite same_cost_so_far in Hsum. specialize (Hgain T t HT).
  apply (scale_le (k' * T)) in Hearly; [|nra]. apply (scale_le T) in Hg; [|easy].
  generalize (scale_le k _ _ ltac:(easy) (Hlevel t)).
  assert (2 * (k * (small * T)) <= delta * T) by nra. lra.
Qed.
End Function.
End LongRun.
