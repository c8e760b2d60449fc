(* Theorem 4 of docs/certificate.md: the lower f is a lower bound. *)
From ExactOCMDP Require Export Values.

(* (x + r)^n ≤ (1 + K/x)·x^n: far up, a bounded step hardly changes a power. *)
Lemma power_of_step r n : 0 <= r -> exists K, 0 <= K /\ forall x, 1 <= x -> x * power (x + r) n <= (x + K) * power x n.
Proof.
  intros Hr. induction n as [|n (K & HK & IH)]; simpl; [exists 0; split; intros; lra|].
  exists (K + r + r * K). split; [nra|]. intros x Hx.
  assert (Hp := power_ge_1 x n Hx). assert (Hs := scale_le (x + r) _ _ ltac:(lra) (IH x Hx)).
  assert (0 <= r * K * ((x - 1) * power x n)) by (repeat apply Qmult_le_0_compat; lra). lra.
Qed.

(* Without negative coefficients, a degree of n or more keeps up with the n-th power. *)
Lemma at_least_its_degree r n p : 0 <= r -> nonnegative p = true -> degree_below n p = false ->
  large (fun K => forall t x, 1 <= t -> 0 < x <= t + r -> power x n <= K * evaluate p t).
Proof.
  intros Hr. revert n. induction p as [|k rest IH]; intros n Hsign Hdegree; [now destruct n|].
  simpl in Hsign. apply andb_prop in Hsign as [Hk%Qle_bool_iff Hsign].
  assert (Hrest : forall t, 1 <= t -> 0 <= evaluate rest t) by (intros; apply (nonnegative_rises rest t t Hsign); lra).
  destruct n as [|n].
  - destruct (Qlt_le_dec 0 k) as [Hpos|?].
    + eapply large_weaken; [apply (large_times k 1 Hpos)|]. simpl. intros K ? t x Ht _.
      specialize (Hrest t Ht). assert (0 <= K) by nra. assert (0 <= t * evaluate rest t) by nra. nra.
    + unfold degree_below in Hdegree. simpl in Hdegree. rewrite (proj2 (Qeq_bool_iff 0 k)) in Hdegree by lra.
      eapply large_weaken; [apply (large_and (large_above 0) (IH O Hsign Hdegree))|]. simpl. intros K [? HK] t x Ht Hx.
      specialize (HK t x Ht Hx). nra.
  - destruct (pick 0 (IH n Hsign Hdegree)) as (K & ? & HK). exists ((1 + r) * K). intros K' ? t x Ht Hx. simpl.
    specialize (HK t x Ht Hx). specialize (Hrest t Ht). assert (Hp := power_positive x n ltac:(lra)).
    assert (x <= (1 + r) * t) by nra. assert (x * power x n <= (1 + r) * t * (K * evaluate rest t)) by nra.
    assert (0 <= t * evaluate rest t) by nra. assert (0 <= K') by nra. nra.
Qed.

Section LowerBound.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

(* j^m *)
Definition weight c : Q := power (counter c) degree.

Lemma weight_ge_1 c : running M c = true -> 1 <= weight c.
Proof. intros ?%counter_running. now apply power_ge_1. Qed.

(* A step is heavy if its level is low or its action is not light. Its weight is then at most a multiple of its
   cost plus 1. *)
Lemma heavy_steps (J : Z) :
  exists k, 0 <= k /\ forall c a, running M c = true -> In a (actions M) -> enabled c a = true ->
  ((J <= level c)%Z -> diverges (state c) = false) ->
  (J <= level c)%Z /\ is_light a = true \/ weight c <= k * (price c a + 1).
Proof.
  pose proof sizes. set (top := Z.max J (G + 1)). assert (HG : 0 <= inject_Z G) by (apply (inject_le 0); lia).
  assert (Hk : exists k, 0 <= k /\ power (inject_Z top) degree <= k /\ forall a, In a (actions M) ->
    degree_below degree (shift (cost a) (from a)) = false ->
    forall t x, 1 <= t -> 0 < x <= t + inject_Z G -> power x degree <= k * evaluate (shift (cost a) (from a)) t).
  { apply pick, large_and; [apply large_above|]. apply large_each. intros a Ha.
    destruct degree_below eqn:E; [now exists 0|].
    now apply (large_weaken (at_least_its_degree _ _ _ HG (cost_signs a Ha) E)). }
  destruct Hk as (k & ? & Hlow & Hdear). exists k. split; [easy|]. intros c a Hc%counter_running Ha Henabled Hstate.
  pose proof (price_rises c a Ha Henabled). destruct (Z.le_gt_cases (level c) top) as [Hlevel%inject_le|?].
  - (* At a low level the weight is at most a constant. *)
    right. assert (weight c <= power (inject_Z top) degree) by (apply power_le; unfold counter in *; lra). nra.
  - destruct (shape_of a Ha) as (Hfrom & Hupto & _). apply enabled_iff in Henabled as (Hsource & _ & Hle).
    specialize (Hdear a Ha). unfold is_light, is_tail. rewrite Hsource, Hstate by lia. destruct degree_below.
    + left. split; [lia|]. destruct (upto a) as [j|]; [|easy]. specialize (Hle j eq_refl).
      specialize (Hupto j eq_refl). lia.
    + (* The cost has a degree of m or more. *)
      right. assert (Habove := inject_le (from a + 1) (level c) ltac:(lia)). rewrite inject_Z_plus in Habove.
      change (inject_Z 1) with 1 in Habove. apply inject_le in Hfrom. fold (counter c) in Habove.
      specialize (Hdear eq_refl (counter c - inject_Z (from a)) (counter c) ltac:(lra) ltac:(lra)).
      rewrite <- evaluate_unshift in Hdear. unfold weight, price. fold (counter c). lra.
Qed.

(* The page's geometric tail of light steps, as a potential: 2·y·j^m falls by j^m in each light step at a high
   level, and no step raises it by more than a multiple of j^m. *)
Lemma light_steps : (0 < degree)%nat -> exists phi k J, 0 <= k /\ (forall c, 0 <= phi c)
  /\ forall c a, running M c = true -> In a (actions M) -> enabled c a = true ->
     weight c + mean c a phi <= k * weight c
     /\ ((J <= level c)%Z -> is_light a = true -> weight c + mean c a phi <= phi c).
Proof.
  intros Hm%Nat.ltb_lt. assert (Hlight : lower_degree = true) by exact (passed "lower-degree").
  unfold lower_degree in Hlight. rewrite Hm in Hlight.
  destruct (potential_of _ (incl_filter _ _) Hlight) as (y & Y & ? & Hy & Hfalls).
  destruct (@steps_are_bounded M) as (rise & Hrise & Hchanges), (power_of_step rise degree Hrise) as (k & ? & Hk).
  destruct (pick_level 0 (large_above (2 * Y * k))) as (J & _ & HJ).
  assert (Halive : forall c, 0 <= alive M weight c).
  { intros c. unfold alive. destruct running eqn:E; [apply weight_ge_1 in E|]; lra. }
  set (phi c := 2 * alive M weight c * y c). exists phi, (1 + 2 * (1 + k) * Y), J.
  split; [nra|]. split; [intros c; specialize (Halive c); destruct (Hy c); unfold phi; nra|].
  intros c a Hc Ha Henabled. assert (Hx := counter_running c Hc). assert (Hweight := weight_ge_1 c Hc).
  specialize (Hk _ Hx). fold (weight c) in Hk. set (farthest := power (counter c + rise) degree) in *.
  assert (weight c <= farthest) by (apply power_le; lra).
  (* No outcome has a weight above `farthest`, which at high levels is hardly more than the present one. *)
  assert (Hmean : mean c a phi <= 2 * farthest * mean c a y).
  { rewrite <- mean_times. apply (mean_le formed Ha). intros o Ho. destruct (Hy (next c o)).
    assert (alive M weight (next c o) <= farthest); [|unfold phi; nra].
    unfold alive. destruct (running M (next c o)) eqn:E; [apply counter_running in E|lra].
    apply power_le. rewrite counter_next in *. specialize (Hchanges a Ha o Ho). lra. }
  assert (0 <= mean c a y) by (apply (mean_nonneg formed Ha), Hy).
  assert (mean c a y <= Y) by (apply (mean_at_most formed Ha); [lra|intros; apply Hy]). split.
  - assert (0 <= k * weight c) by nra. assert (farthest <= (1 + k) * weight c) by nra.
    assert (farthest * mean c a y <= (1 + k) * weight c * Y) by nra. lra.
  - intros Hhigh%HJ ?. fold (counter c) in Hhigh. specialize (Hfalls c a Hc ltac:(now apply filter_In) Henabled).
    assert (counter c * (2 * Y * (farthest - weight c)) <= counter c * weight c) by nra.
    assert (Hsmall : 2 * Y * (farthest - weight c) <= weight c) by (apply (Qmult_le_l _ _ (counter c)); lra).
    assert (2 * mean c a y * (farthest - weight c) <= weight c) by nra.
    assert (weight c * (1 + mean c a y) <= weight c * y c) by (apply scale_le; lra).
    unfold phi at 2. unfold alive. rewrite Hc. lra.
Qed.

(* Σ s_t is finite, if the cost and the time are, and the run meets no diverging state above some level. *)
Lemma weights_summable s c B J : legal M s -> sums_at_most s c B ->
  (forall c' a, may_play M s c c' a -> (J <= level c')%Z -> diverges (state c') = false) ->
  summable M (fun c _ => weight c) s c.
Proof.
  intros Hs [Htime Hcost] Havoids.
  destruct (Nat.eq_0_gt_0_cases degree) as [Hm|Hm]; [unfold weight; now rewrite Hm|].
  destruct (light_steps Hm) as (phi & k & J' & ? & Hphi & Hlight), (heavy_steps (Z.max J J')) as (k' & ? & Hheavy).
  apply (paid_for formed _ (fun c a => price c a + one c a) phi (k * k'));
    [easy|nra|easy| |apply summable_plus; [now exists B|easy]].
  intros c' a Hplay. destruct (may_play_legal Hs Hplay) as (Hc & Ha & Henabled),
    (Hlight c' a Hc Ha Henabled) as [? Hfalls].
  specialize (Hphi c'). pose proof (price_rises c' a Ha Henabled). unfold one.
  destruct (Hheavy c' a Hc Ha Henabled) as [[? ?]|Hpaid]; [intros; apply (Havoids c' a Hplay); lia| |].
  - specialize (Hfalls ltac:(lia) ltac:(easy)).
    assert (0 <= k * k' * (price c' a + 1)) by (repeat apply Qmult_le_0_compat; lra). lra.
  - apply (scale_le k) in Hpaid; lra.
Qed.

(* Theorem 4. If the lower f is infinite only where Val is, a strategy that plays only its actions costs at least f.
   The two premises are Theorem 7 and Lemma 5. *)
Theorem theorem_4 :
  (forall c, In (state c) (states M) -> finite lower_f c = false -> ~ finite_value c) ->
  (exists J, forall c, In (state c) (states M) -> diverges (state c) = true -> (J <= level c)%Z -> ~ finite_value c) ->
  forall s c B, In (state c) (states M) -> finite_value c -> plays_only (negb greatest) s ->
  sums_at_most s c B -> finite lower_f c = true /\ value lower_f c <= B.
Proof.
  intros Hinfinite [J HJ] s c B Hstate Hvalue Honly Hcosts. assert (Hs := proj1 Honly).
  assert (Hfinite : forall x, In (state x) (states M) -> finite_value x -> finite lower_f x = true).
  { intros x ? ?. apply not_false_iff_true. intros E. now apply (Hinfinite x). }
  (* The runs meet finite values only, so f is finite along them, and Lemma 2 applies at each step. *)
  assert (Halong := fun c' a Hplay => finite_value_along s c c' a Hplay Hs (proj1 Hcosts) Hvalue).
  split; [auto|]. destruct (running M c) eqn:Hc; [|unfold value; rewrite Hc; apply (proj2 Hcosts O)].
  destruct (growth 1 lower_f (S degree) (proj2 (proj2 core_is_read))) as (k & ? & Hgrowth).
  apply (optional_stopping formed price (value lower_f) weight k B s c); try easy.
  - intros x E. unfold value. now rewrite E.
  - intros x Hx. pose proof (weight_ge_1 x Hx). specialize (Hgrowth x Hx). unfold weight in *. simpl in Hgrowth. lra.
  - intros c' a Hplay. destruct (may_play_legal Hs Hplay) as (Hc' & Ha & _), (Halong c' a Hplay) as [? Hnext].
    apply (lower_step c' a (passed "lower-bellman") (passed "lower-tail") (played_is_move Honly Hplay));
      [apply Hfinite; [now apply running_iff in Hc'|easy]|].
    apply forallb_forall. intros o Ho. apply Hfinite; [apply (target_listed formed Ha o Ho)|auto].
  - (* Nor do they meet a diverging state above J. *)
    apply (weights_summable s c B J); try easy. intros c' a Hplay ?. apply not_true_iff_false. intros ?.
    destruct (may_play_legal Hs Hplay) as [[? _]%running_iff _]. now apply (HJ c'), (Halong c' a).
  - apply Hcosts.
Qed.
End LowerBound.
