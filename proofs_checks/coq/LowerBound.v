(* Theorem 4 of docs/certificate.md: the lower f is a lower bound. *)
From ExactOCMDP Require Export Values.

Section LowerBound.
Context {given : input} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

(* j^m *)
Definition weight c : Q := power (counter c) (degree W).

Lemma weight_ge_1 c : running M c = true -> 1 <= weight c.
Proof. intros ?%counter_running. now apply power_ge_1. Qed.

(* f ≤ k·j^(m+1), by the degree of h and since the table has finitely many entries. *)
Lemma lower_growth : exists k, 0 <= k /\ forall c, running M c = true -> value lower_f c <= k * (counter c * weight c).
Proof.
  assert (H : exists k, 0 <= k /\
    (forall q, In q (states M) -> forall x, 1 <= x -> evaluate (polynomials W q) x <= k * power x (S (degree W)))
    /\ forall c, In c checked -> match entry lower_f c with Some x => x | None => 0 end <= k).
  { apply pick, large_and; apply large_each; intros; [now apply at_most_its_degree, degree_of_h|apply large_above]. }
  destruct H as (k & ? & Hh & Htable). assert (0 < / unit_of lower_f) by easy. exists (/ unit_of lower_f * (2 * k)).
  split; [nra|]. intros c Hc. assert (Hx := counter_running c Hc). assert (Hpower := power_ge_1 _ (S (degree W)) Hx).
  specialize (Htable _ (twin_checked c Hc)). rewrite twin_entry in Htable.
  unfold value, scaled. rewrite Hc. apply running_iff in Hc as [Hq ->%Z.leb_le]. specialize (Hh _ Hq _ Hx).
  change (counter c * weight c) with (power (counter c) (S (degree W))).
  destruct (_ && _); [|apply Qmult_le_0_compat; nra].
  rewrite <- Qmult_assoc. apply scale_le; [lra|]. cbn [h lower_f]. nra.
Qed.

(* A step is heavy if its level is low or its action is not light. Its weight is then at most a multiple of its
   cost plus 1. *)
Lemma heavy_steps (J : Z) :
  exists k, 0 <= k /\ forall c a, running M c = true -> In a (actions M) -> enabled c a = true ->
  ((J <= level c)%Z -> diverges (state c) = false) ->
  (J <= level c)%Z /\ is_light a = true \/ weight c <= k * (price c a + 1).
Proof.
  pose proof sizes. set (top := Z.max J (G + 1)). assert (HG : 0 <= inject_Z G) by (apply (inject_le 0); lia).
  assert (Hk : exists k, 0 <= k /\ power (inject_Z top) (degree W) <= k /\ forall a, In a (actions M) ->
    degree_below (degree W) (shift (cost a) (from a)) = false ->
    forall t x, 1 <= t -> 0 < x <= t + inject_Z G -> power x (degree W) <= k * evaluate (shift (cost a) (from a)) t).
  { apply pick, large_and; [apply large_above|]. apply large_each. intros a Ha.
    destruct degree_below eqn:E; [now exists 0|].
    now apply (large_weaken (at_least_its_degree _ _ _ HG (each (passed "cost-sign") Ha) E)). }
  destruct Hk as (k & ? & Hlow & Hdear). exists k. split; [easy|]. intros c a Hc%counter_running Ha Henabled Hstate.
  pose proof (price_rises c a Ha Henabled). destruct (Z.le_gt_cases (level c) top) as [Hlevel%inject_le|?].
  - (* At a low level the weight is at most a constant. *)
    right. assert (weight c <= power (inject_Z top) (degree W)) by (apply power_le; unfold counter in *; lra). nra.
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
Lemma light_steps : (0 < degree W)%nat -> exists phi k J, 0 <= k /\ (forall c, 0 <= phi c)
  /\ forall c a, running M c = true -> In a (actions M) -> enabled c a = true ->
     weight c + mean c a phi <= k * weight c
     /\ ((J <= level c)%Z -> is_light a = true -> weight c + mean c a phi <= phi c).
Proof.
  intros Hm%Nat.ltb_lt. assert (Hlight : lower_degree = true) by exact (passed "lower-degree").
  unfold lower_degree in Hlight. rewrite Hm in Hlight.
  destruct (potential_of _ (incl_filter _ _) Hlight) as (y & Y & ? & Hy & Hfalls).
  destruct (@steps_are_bounded M) as (rise & Hrise & Hchanges), (power_of_step rise (degree W) Hrise) as (k & ? & Hk).
  destruct (pick_level 0 (large_above (2 * Y * k))) as (J & _ & HJ).
  assert (Halive : forall c, 0 <= alive M weight c).
  { intros c. unfold alive. destruct running eqn:E; [apply weight_ge_1 in E|]; lra. }
  set (phi c := 2 * alive M weight c * y c). exists phi, (1 + 2 * (1 + k) * Y), J.
  split; [nra|]. split; [intros c; specialize (Halive c); destruct (Hy c); unfold phi; nra|].
  intros c a Hc Ha Henabled. assert (Hx := counter_running c Hc). assert (Hweight := weight_ge_1 c Hc).
  specialize (Hk _ Hx). fold (weight c) in Hk. set (farthest := power (counter c + rise) (degree W)) in *.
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
Lemma weights_summable s c B J : legal M s -> costs_at_most M s c B ->
  (forall c' a, may_play M s c c' a -> (J <= level c')%Z -> diverges (state c') = false) ->
  summable M (fun c _ => weight c) s c.
Proof.
  intros Hs [Htime Hcost] Havoids.
  destruct (Nat.eq_0_gt_0_cases (degree W)) as [Hm|Hm]; [unfold weight; now rewrite Hm|].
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
  forall s c B, In (state c) (states M) -> finite_value c -> legal M s -> plays_only lower_actions s c ->
  costs_at_most M s c B -> finite lower_f c = true /\ value lower_f c <= B.
Proof.
  intros Hinfinite [J HJ] s c B Hstate Hvalue Hs Honly Hcosts.
  assert (Hfinite : forall x, In (state x) (states M) -> finite_value x -> finite lower_f x = true).
  { intros x ? ?. apply not_false_iff_true. intros E. now apply (Hinfinite x). }
  (* The runs meet finite values only, so f is finite along them, and Lemma 2 applies at each step. *)
  assert (Halong := fun c' a Hplay => finite_value_along s c c' a Hplay Hs (proj1 Hcosts) Hvalue).
  split; [auto|]. destruct (running M c) eqn:Hc; [|unfold value; rewrite Hc; apply (proj2 Hcosts O)].
  destruct lower_growth as (k & ? & Hgrowth).
  apply (optional_stopping formed price (value lower_f) weight k B s c); try easy.
  - intros x E. unfold value. now rewrite E.
  - intros x Hx. pose proof (weight_ge_1 x Hx). split; [lra|auto].
  - intros c' a Hplay. destruct (may_play_legal Hs Hplay) as (Hc' & Ha & _), (Halong c' a Hplay) as [? Hnext].
    apply lemma_2_lower; auto; [apply Hfinite; [now apply running_iff in Hc'|easy]|].
    apply forallb_forall. intros o Ho. apply Hfinite; [apply (target_listed formed Ha o Ho)|auto].
  - (* Nor do they meet a diverging state above J. *)
    apply (weights_summable s c B J); try easy. intros c' a Hplay ?. apply not_true_iff_false. intros ?.
    destruct (may_play_legal Hs Hplay) as [[? _]%running_iff _]. now apply (HJ c'), (Halong c' a).
  - apply Hcosts.
Qed.
End LowerBound.
