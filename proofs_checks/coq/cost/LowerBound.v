(* Theorem 4 of docs/certificate.md: the lower f is a lower bound. What remains of it after t steps must tend to 0.
   So it is held below functions of linear growth that fall by at most a fixed multiple of the cost. *)
From ExactOCMDP Require Export CostBounds.

(* If a line falls, the cost pays for that fall times the (k − 1)-th power of anything up to the level. *)
Lemma fall_is_paid p k A B : (2 <= k)%nat ->
  (k <= grade p)%nat \/ A < 0 \/ A == 0 /\ (B <= 0 \/ (pred k <= grade p)%nat) ->
  large (fun e => forall x J y, e <= x -> 1 <= J <= x -> 0 <= y -> evaluate p x <= y ->
    power J (pred k) * (A * x + B) <= e * y).
Proof.
  intros Hk H. assert (Hpaid : forall n size, (0 < n <= grade p)%nat -> 0 <= size ->
    large (fun e => forall x y, e <= x -> 0 <= y -> evaluate p x <= y -> size * power x n <= e * y)).
  { intros n size Hn ?. destruct (at_least_its_grade p) as (e & ? & far & Hfar); [lia|].
    apply (large_weaken (large_and (large_above (size * e)) (large_and (large_above far) (large_above 1)))).
    intros e' (? & ? & ?) x y ? ? ?. assert (power x n <= e * y); [|nra].
    rewrite (power_rises x n (grade p)), Hfar by (lra || easy). now apply scale_le. }
  assert (Hfree : large (fun x => A * x + B <= 0) -> large (fun e => forall x J y, e <= x -> 1 <= J <= x -> 0 <= y ->
    evaluate p x <= y -> power J (pred k) * (A * x + B) <= e * y)).
  { intros [far Hfar]. apply (large_weaken (large_and (large_above far) (large_above 0))).
    intros e [? ?] x J y ? [HJ _] ? _.
    generalize (Hfar x ltac:(lra)), (power_ge_1 J (pred k) HJ). nra. }
  destruct (pick 0 (large_and (large_above A) (large_above B))) as (size & Hsize & ? & ?).
  assert (Hpower : forall x J line y, 1 <= J <= x -> line <= y -> 0 <= y ->
    power J (pred k) * line <= y * power x (pred k)).
  { intros x J line y ? ? ?. generalize (power_le J x (pred k) ltac:(lra)), (power_ge_1 J (pred k) ltac:(lra)). nra. }
  destruct H as [?|[?|[E [?|?]]]].
  - apply (large_weaken (Hpaid (S (pred k)) (2 * size) ltac:(lia) ltac:(lra))). intros e He x J y ? ? ? ?.
    rewrite <- (He x y), (Hpower x J _ (2 * size * x)) by (easy || nra). simpl. lra.
  - apply Hfree, (large_weaken (large_times (- A) B ltac:(lra))). intros. lra.
  - apply Hfree. exists 0. intros. rewrite E. lra.
  - apply (large_weaken (Hpaid (pred k) size ltac:(lia) Hsize)). intros e He x J y ? ? ? ?.
    rewrite <- (He x y) by easy. apply Hpower; rewrite ?E; lra.
Qed.

Section LowerBound.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Context (with_ray : has_ray = true).
Implicit Types (c : configuration) (a : action).

Lemma costs_have_a_floor : exists floor, 1 <= floor /\ forall c a, is_move true c a -> 1 <= price c a + floor.
Proof.
  destruct (signed outlined) eqn:Hsign; [|exists 1; split; [easy|]; intros c a ?%(price_rises Hsign); lra].
  generalize (passed "cost-floor"). cbn -[cost_floor]. rewrite Hsign, with_ray. intros Hfloor.
  destruct (pick 0 (large_and (large_each (actions M) _ (fun a _ => at_most_its_grade (times (-1) (cost a))))
    (large_up_to G _ (fun c _ => large_each (actions M) _ (fun a _ => large_above (- price c a))))))
    as (floor & ? & Htail & Hlow).
  exists (floor + 1). split; [lra|]. intros c a Hmove. pose proof Hmove as (Hc & Ha & _).
  apply move_enabled, enabled_iff in Hmove as (_ & _ & Hupto). apply (each Hfloor) in Ha as E.
  unfold cost_floor, is_tail in E.
  destruct (shape_of a Ha) as (_ & Hbelow & _), (upto a) as [j|].
  - specialize (Hupto j eq_refl). specialize (Hbelow j eq_refl). specialize (Hlow c Hc ltac:(lia) a Ha). lra.
  - specialize (Htail a Ha _ (counter_running c Hc)). apply Nat.eqb_eq in E. rewrite E, evaluate_times in Htail.
    unfold price. fold (counter c). simpl in Htail. lra.
Qed.

Definition is_finite_move c a : Prop :=
  is_move (negb greatest) c a /\ finite lower_f c = true /\ finite_after lower_f c a = true.

Section Floor.
Context (floor : Q) (above_floor : forall c a, is_move true c a -> 1 <= price c a + floor) (floor_sign : 0 <= floor).

Definition paid c a : Q := price c a + floor * one c a.
(* g grows like a line, and falls by at most e times what is paid. *)
Definition is_slow (e : Q) (g : configuration -> Q) : Prop :=
  (forall c, 0 <= g c) /\ (forall c, running M c = false -> g c == 0)
  /\ large (fun k => forall c, running M c = true -> g c <= k * counter c)
  /\ forall c a, is_finite_move c a -> g c <= e * paid c a + mean c a g.

Lemma paid_positive c a : is_finite_move c a -> 1 <= paid c a.
Proof. intros [?%move_of_all%above_floor _]. unfold paid, one. lra. Qed.

Lemma slow_maximum e g g' : is_slow e g -> is_slow e g' -> is_slow e (fun c => Qmax (g c) (g' c)).
Proof.
  intros (Hg & Hended & Hline & Hstep) (_ & Hended' & Hline' & Hstep'). repeat split.
  - intros c. now rewrite <- Q.le_max_l.
  - intros c E. now rewrite Hended, Hended'.
  - apply (large_weaken (large_and Hline Hline')). intros k [? ?] c ?. apply Q.max_lub; auto.
  - intros c a Hmove. pose proof Hmove as [(_ & Ha & _) _].
    apply Q.max_lub; [rewrite (Hstep c a Hmove)|rewrite (Hstep' c a Hmove)]; apply Qplus_le_r, (mean_le formed Ha);
      auto using Q.le_max_l, Q.le_max_r.
Qed.

(* φ of the page, for the degree k. *)
Definition line (k : nat) c : Q := slope_in k (state c) * counter c + offset_in k (state c).
Definition grade_at c : nat := grade_of (state c).

Lemma mean_line k c a :
  mean c a (line k) == mean_slope (slope_in k) a * counter c + mean_offset (slope_in k) (offset_in k) a.
Proof.
  unfold mean_slope, mean_offset. rewrite !sum_lcm_is_sum, Qmult_comm, <- sum_times, <- sum_plus. apply sum_eq.
  intros o _. unfold line. rewrite counter_next. simpl. lra.
Qed.

Lemma lines_are_alike : large (fun z => forall q, In q (states M) ->
  (forall r, In r (states M) -> slope_in (grade_of r) q <= z /\ offset_in (grade_of r) q <= z)
  /\ ((2 <= grade_of q)%nat -> forall x y, z <= x -> x - inject_Z D <= y ->
      x <= z * (slope_in (grade_of q) q * y + offset_in (grade_of q) q))).
Proof.
  apply large_each. intros q _. apply large_and; [apply large_each; intros; apply large_and; apply large_above|].
  destruct (le_lt_dec 2 (grade_of q)) as [Hk|]; [|exists 0; lia]. set (u := slope_in _ q). set (v := offset_in _ q).
  assert (Hu : 0 < u).
  { unfold u, slope_in. rewrite Nat.eqb_refl. apply Qmult_lt_0_compat; [|apply top_positive; unfold grade_of in *; lia].
    change (inject_Z 0 < inject_Z (Z.of_nat (grade_of q))). rewrite <- Zlt_Qlt. lia. }
  apply (large_weaken (large_and (large_times u 2 Hu) (large_times u (2 * (u * inject_Z D - v)) Hu))).
  intros z [? ?] _ x y ? ?. assert (0 < z) by nra. assert (u * x <= 2 * (u * y + v)) by nra. nra.
Qed.

Lemma falls_are_paid : large (fun e => forall q, In q (states M) -> forall a, In a (actions M) ->
  let k := grade_of q in (2 <= k)%nat -> keeps_its_line k q a = true -> forall x J y, e <= x -> 1 <= J <= x -> 0 <= y ->
  evaluate (cost a) x <= y ->
  power J (pred k) * ((slope_in k q - mean_slope (slope_in k) a) * x
                      + (offset_in k q - mean_offset (slope_in k) (offset_in k) a)) <= e * y).
Proof.
  apply large_each. intros q _. apply large_each. intros a _. cbv zeta.
  destruct (le_lt_dec 2 (grade_of q)) as [Hk|]; [|exists 0; lia]. destruct keeps_its_line eqn:E; [|now exists 0].
  eapply large_weaken; [eapply (fall_is_paid (cost a) (grade_of q)); [easy|]|intros e H _ _; exact H].
  apply orb_prop in E as [[?%Nat.leb_le|?]%orb_prop|[? [?|?%Nat.leb_le]%orb_prop]%andb_prop]; reflect;
    [now left|right; left; lra|right; right; split; [|left]; lra|right; right; split; [lra|now right]].
Qed.

(* For the scale J: J^(k−1) times what the line has above a threshold. A higher degree has a lower threshold, so a
   step that may lead to one needs no cost. *)
Section Scale.
Variables (z : Q) (m : nat) (J : Q).
Definition threshold (k : nat) : Q := power (4 * z * z * z) (S m - k).
Definition hinge c : Q :=
  if running M c && (2 <=? grade_at c)%nat
  then power J (pred (grade_at c)) * Qmax 0 (line (grade_at c) c - threshold (grade_at c) * J) else 0.
End Scale.

Lemma slow_hinges : exists z m, 1 <= z /\ (forall q, In q (states M) -> (grade_of q <= m)%nat)
  /\ (forall c, running M c = true -> (2 <= grade_at c)%nat -> z <= counter c -> counter c <= z * line (grade_at c) c)
  /\ large (fun J => is_slow z (hinge z m J)).
Proof.
  set (m := list_max (map grade_of (states M))). assert (Hm : forall q, In q (states M) -> (grade_of q <= m)%nat)
    by (apply Forall_forall, (Forall_map grade_of (fun k => k <= m)%nat), list_max_le, le_n).
  destruct (pick 1 (large_and (large_above (inject_Z (K + D))) (large_and lines_are_alike falls_are_paid)))
    as (z & Hz & Htail & Halike & Hpaid), (chances_are_bounded formed) as (least & ? & Hleast).
  assert (HD : 0 <= inject_Z D) by (apply (inject_le 0); pose proof sizes; lia).
  exists z, m. repeat (split; [easy|]). split.
  { intros c [Hq _]%running_iff Hk ?. apply (proj2 (Halike _ Hq) Hk); lra. }
  assert (Hbelow : forall c, running M c = true -> line (grade_at c) c <= 2 * z * counter c).
  { intros c Hc. pose proof (counter_running c Hc). apply running_iff in Hc as [Hq _].
    destruct (proj1 (Halike _ Hq) _ Hq). unfold line, grade_at. nra. }
  assert (Hcube : 2 * z <= 4 * z * z /\ 4 * z * z <= 4 * z * z * z) by (clear - Hz; split; nra).
  assert (Hthreshold : forall k, (k <= m)%nat -> 2 * z <= threshold z m k).
  { intros k ?. unfold threshold. rewrite <- (power_rises _ 1) by (lra || lia). simpl. lra. }
  apply (large_weaken (large_and (large_above z) (large_times least (4 * z * z) ltac:(easy)))). intros J [HJ Hrare].
  assert (Hpower := fun n => power_ge_1 J n ltac:(lra)). set (g := hinge z m J).
  assert (Hg : forall c, 0 <= g c).
  { intros c. unfold g, hinge. destruct (_ && _); [|easy].
    apply Qmult_le_0_compat; [now rewrite <- Hpower|apply Q.le_max_l]. }
  assert (Habove : forall c, running M c = true -> (2 <= grade_at c)%nat ->
    power J (pred (grade_at c)) * (line (grade_at c) c - threshold z m (grade_at c) * J) <= g c).
  { intros c Hc ?%Nat.leb_le. unfold g, hinge. replace (_ && _) with true by now rewrite Hc.
    apply scale_le; [now rewrite <- Hpower|apply Q.le_max_r]. }
  split; [easy|]. split; [intros c E; unfold g, hinge; now rewrite E|]. split.
  { exists (power J m * (2 * z)). intros k Hlarge c Hc. assert (Hn := counter_running c Hc). specialize (Hbelow c Hc).
    assert (Hk : (grade_at c <= m)%nat) by now apply Hm, running_iff. specialize (Hthreshold _ Hk).
    enough (g c <= power J m * (2 * z * counter c)) as Henough by (clear - Henough Hlarge Hn; nra).
    unfold g, hinge. destruct (_ && _); [|apply Qmult_le_0_compat; [now rewrite <- Hpower|by_factors]].
    apply Qmult_le_compat_nonneg; split; [now rewrite <- Hpower|apply power_rises; lra || lia|apply Q.le_max_l|].
    clear - Hbelow Hthreshold HJ Hz Hn. apply Q.max_lub; nra. }
  intros c a Hfinite. assert (Hpays := paid_positive c a Hfinite). destruct Hfinite as (Hmove & Hhere & Hafter).
  pose proof Hmove as (Hc & Ha & _). assert (Hmean := mean_nonneg formed Ha c g Hg). unfold g at 1, hinge. rewrite Hc.
  cbn [andb]. assert (0 <= z * paid c a) by by_factors.
  destruct (Nat.leb_spec 2 (grade_at c)) as [Hk|]; [|lra]. specialize (Hbelow c Hc). set (k := grade_at c) in *.
  destruct (Q.max_spec 0 (line k c - threshold z m k * J)) as [[Hpositive ->]|[_ ->]]; [|lra].
  assert (Hq : In (state c) (states M)) by now apply running_iff in Hc. assert (Hlimit := Hthreshold k (Hm _ Hq)).
  assert (Hlevel : J <= counter c) by (clear - Hbelow Hpositive Hlimit HJ Hz; apply (Qmult_le_l _ _ (2 * z)); nra).
  assert (Hscale := Hpower (pred k)).
  assert (Hhigh : (K + D <= level c)%Z) by (rewrite Zle_Qle; unfold counter in Hlevel; lra).
  assert (Htest : (has_ray implies lower_degree) = true) by exact (passed "lower-degree").
  rewrite with_ray in Htest. apply (at_tail_twin Hmove) in Htest.
  unfold where_finite, keeps_its_grade in Htest.
  rewrite twin_in_last_period, twin_finite, twin_finite_after in Htest by easy.
  change (grade_of (state (twin c))) with k in Htest. unfold in_last_period in Htest.
  rewrite Hhere, Hafter, (proj2 (Z.leb_le _ _) Hhigh), (proj2 (Nat.leb_le _ _) Hk) in Htest.
  assert (Hnext := fun o Ho => proj1 (running_in_the_tail c a o Ha Ho Hhigh)).
  apply orb_prop in Htest as [(o & Ho & Hhigher%Nat.ltb_lt)%existsb_exists|Hkeeps].
  - (* The outcome of a higher degree outweighs all. *)
    destruct (shape_of a Ha) as (_ & _ & Hshape), (Hshape o Ho) as [Hr Hchange%inject_le].
    rewrite inject_Z_opp in Hchange.
    change (grade_of (target o)) with (grade_at (next c o)) in Hhigher. specialize (Habove _ (Hnext o Ho) ltac:(lia)).
    assert (Hline : counter c <= z * line (grade_at (next c o)) (next c o))
      by (apply (proj2 (Halike _ Hr)); rewrite ?counter_next; lra || unfold grade_at in Hhigher; simpl in Hhigher; lia).
    assert (Hk' : (grade_at (next c o) <= m)%nat) by apply Hm, Hr. assert (Hlimit' := Hthreshold _ Hk').
    set (k' := grade_at (next c o)) in *. set (excess := line k' (next c o) - threshold z m k' * J) in *.
    assert (Hlower : 4 * z * z * z * threshold z m k' <= threshold z m k)
      by (apply (power_rises _ (S (S m - k'))); lra || lia).
    assert (Hexcess : line k c <= 4 * z * z * excess).
    { apply (scale_le (4 * z)) in Hline; [|lra]. assert (0 <= threshold z m k' * J) by by_factors. unfold excess.
      apply (scale_le J) in Hlower; [|lra]. assert (0 <= 4 * z * z * (z - 1) * (threshold z m k' * J)) by by_factors.
      lra. }
    assert (0 <= threshold z m k * J) by by_factors.
    assert (0 <= excess) by (apply (Qmult_le_l _ _ (4 * z * z)); lra).
    assert (Hmore : J * power J (pred k) <= power J (pred k')) by (apply (power_rises _ (S (pred k))); lra || lia).
    assert (Hworth : line k c <= chance o * J * excess) .
    { assert (Hchance := scale_le J _ _ ltac:(lra) (proj2 (Hleast a Ha) o Ho)).
      assert (0 <= excess * (chance o * J - 4 * z * z)) by by_factors. lra. }
    apply (scale_le (power J (pred k))) in Hworth; [|lra]. apply (scale_le excess) in Hmore; [|easy].
    assert (Hshare := outcome_le_mean formed Ha c g o Hg Ho). assert (Hchance := chance_positive formed Ha o Ho).
    assert (chance o * (excess * (J * power J (pred k))) <= chance o * g (next c o)) by (apply scale_le; lra).
    assert (0 <= power J (pred k) * (threshold z m k * J)) by by_factors. assert (0 <= z * paid c a) by by_factors. lra.
  - (* Otherwise the line hardly falls. *)
    assert (Hfall := Hpaid _ Hq a Ha Hk Hkeeps (counter c) J (paid c a) ltac:(lra) ltac:(lra) ltac:(lra)).
    assert (Hkept : mean c a (fun x => power J (pred k) * (line k x + - threshold z m k * J)) <= mean c a g).
    { apply (mean_le formed Ha). intros o Ho. destruct (Nat.eqb_spec (grade_at (next c o)) k) as [E|Hother].
      - rewrite <- Habove, E by (auto || lia). lra.
      - rewrite <- Hg. apply Nat.eqb_neq in Hother. unfold line, slope_in. fold (grade_at (next c o)). rewrite Hother.
        destruct (proj1 (Halike _ (target_listed formed Ha o Ho)) _ Hq) as [_ Hoffset].
        change (offset_in k (state (next c o)) <= z) in Hoffset.
        assert (0 <= threshold z m k * (J - 1)) by by_factors.
        assert (0 <= power J (pred k) * (threshold z m k * J - offset_in k (state (next c o)))) by by_factors. lra. }
    rewrite mean_times, mean_plus, mean_line, (mean_constant formed Ha) in Hkept. pose proof (stop_nonneg formed Ha).
    assert (0 <= power J (pred k) * (stop a * (threshold z m k * J))) by (repeat apply Qmult_le_0_compat; lra).
    specialize (Hfall ltac:(unfold paid, one, price, counter; lra)). change (grade_of (state c)) with k in Hfall.
    unfold line at 1. lra.
Qed.

(* At the level n, the hinge of a scale in proportion to n is a share of n^k. *)
Lemma held_below : exists e k, 0 <= e /\ 0 <= k /\ forall places, exists g, is_slow e g
  /\ forall c, In c places -> running M c = true -> value lower_f c <= k * g c + k * counter c.
Proof.
  destruct slow_hinges as (z & m & Hz & Hm & Hline & J0 & Hslow).
  destruct (pick 1 (large_and (large_above z) (large_above J0))) as (J1 & HJ1 & ? & ?).
  destruct (growth 1 lower_f grade_of) as (k & ? & Hgrowth).
  { intros q _. apply (large_weaken (at_most_its_grade (polynomials q))). intros ? Hk x ?%Hk. simpl. unfold grade_of.
    lra. }
  assert (Hcube : 1 <= 4 * z * z * z) by (clear - Hz; assert (1 <= z * z) by nra; nra).
  set (most := threshold z m 0). assert (Hmost : 1 <= most) by now apply power_ge_1.
  set (ratio := 2 * z * most). assert (Hratio : 1 <= ratio) by (unfold ratio; nra).
  assert (Hfar : 1 <= ratio * J1) by nra. set (size := power (ratio * J1) m).
  assert (Hsize : 1 <= size) by now apply power_ge_1.
  exists z, (k * size). split; [lra|]. split; [by_factors|].
  assert (Hone : forall c, exists g, is_slow z g
    /\ (running M c = true -> level_to (grade_at c) c <= size * (g c + counter c))).
  { intros c. destruct (Qlt_le_dec (ratio * J1) (counter c)) as [Hhigh|Hlow];
      [destruct (le_lt_dec 2 (grade_at c)) as [Hk|]|].
    2, 3: exists (hinge z m J1); split; [auto|]; intros Hc; assert (Hn := counter_running c Hc);
      assert (Hg : 0 <= hinge z m J1 c) by (now apply Hslow); assert (Hk : (grade_at c <= m)%nat)
      by (now apply Hm, running_iff).
    2: unfold level_to; rewrite (power_rises _ _ 1) by (easy || lia); simpl; clear - Hsize Hg Hn; nra.
    2: unfold level_to; rewrite (power_le _ (ratio * J1)), (power_rises _ _ m) by (easy || lra); fold size;
      clear - Hsize Hg Hn; nra.
    destruct (share_of (counter c) ratio) as (J & _ & EJ); [lra..|].
    assert (HJ : J1 <= J) by (clear - EJ Hhigh Hratio; nra).
    exists (hinge z m J). split; [apply Hslow; lra|]. intros Hc. assert (Hone : 1 <= J /\ z <= J) by lra.
    specialize (Hline c Hc Hk ltac:(clear - EJ Hone Hratio; nra)).
    assert (Hless : threshold z m (grade_at c) <= most) by (apply power_rises; easy || lia).
    assert (Hexcess : J <= line (grade_at c) c - threshold z m (grade_at c) * J).
    { assert (Htwice : 2 * most * J <= line (grade_at c) c) by (apply (Qmult_le_l _ _ z); unfold ratio in EJ; lra).
      clear - Htwice Hless Hmost Hone. nra. }
    assert (Hhinge : power J (grade_at c) <= hinge z m J c).
    { unfold hinge. rewrite Hc, (proj2 (Nat.leb_le _ _) Hk). cbn [andb].
      rewrite <- (Nat.succ_pred (grade_at c)) at 1 by lia.
      cbn [power]. rewrite Qmult_comm.
      apply scale_le; [apply Qlt_le_weak, power_positive; lra|now rewrite <- Q.le_max_r]. }
    assert (Hfactor : power ratio (grade_at c) <= size).
    { rewrite (power_rises _ _ m) by (easy || now apply Hm, running_iff). apply power_le.
      clear - Hratio HJ1. nra. }
    unfold level_to. rewrite (power_le _ (J * ratio)), power_times by lra.
    assert (Hpower := power_ge_1 J (grade_at c) ltac:(lra)). clear - Hpower Hhinge Hfactor Hsize Hhigh Hfar. nra. }
  induction places as [|c others (g & Hg & IH)]; [exists (hinge z m J1); split; [auto|easy]|].
  destruct (Hone c) as (g' & Hg' & Hc). exists (fun x => Qmax (g x) (g' x)). split; [now apply slow_maximum|].
  assert (Hboth : 0 <= k * size) by by_factors. intros x [<-|Hx] Hrunning.
  - generalize (Hgrowth c Hrunning), (scale_le k _ _ ltac:(easy) (Hc Hrunning)), (Q.le_max_r (g c) (g' c)).
    unfold level_to, grade_at. clear - Hboth. nra.
  - generalize (IH x Hx Hrunning), (Q.le_max_l (g x) (g' x)). clear - Hboth. nra.
Qed.

Context {first visits F} (flow : flows first visits F) (only : forall c a, visits c a -> is_finite_move c a).
Context (ends : summable F one).

Lemma paid_rises : rising (fun t => total (F t) paid).
Proof. apply (total_rises flow). intros c a ?%only%paid_positive. lra. Qed.

(* What remains of a slow function is at most a multiple of what is still to be paid. *)
Lemma slow_rest e g t small : 0 <= e -> is_slow e g -> (forall t', total (F t') paid <= total (F t) paid + small) ->
  rest (F t) g <= e * small.
Proof.
  intros ? (_ & Hended & [k Hline] & Hstep) Hlater. set (r c a := e * paid c a + -1 * (g c - mean c a g)).
  assert (Hr : forall t, total (F t) r == e * total (F t) paid + rest (F t) g - g first).
  { intros n. unfold r. rewrite (total_plus (flow n)), !(total_times (flow n)), (balance _ _ _ (flow n) g Hended).
    lra. }
  enough (rest (F t) g - e * small <= 0) by lra. apply (line_does_not_last flow g k _ ends (Hline k (Qle_refl k))).
  apply (from_step t). intros t' Hle%(total_rises flow r); [|intros c a ?%only%Hstep; unfold r; lra].
  rewrite !Hr in Hle. specialize (Hlater t'). nra.
Qed.

Lemma within_the_limit amount delta : backs F 1 lower_f amount -> 0 < delta -> summable F paid ->
  eventually (fun t => amount - delta <= total (F t) price).
Proof.
  intros Hbacks Hdelta Hsum.
  destruct held_below as (e & k & ? & ? & Hheld), (rises_slowly _ _ _ flow) as (top & _ & Htop).
  destruct (share_of delta (k * e + 2)) as (small & Hsmall & ?); [nra..|].
  apply (eventually_weaken (settles _ small paid_rises Hsum Hsmall)). intros t Hlater. apply Qnot_lt_le. intros Hgap.
  enough (small <= 0) by lra. apply (line_does_not_last flow (fun c => k * counter c) k _ ends); [intros; lra|].
  apply (eventually_weaken (eventually_and Hbacks (from_step t (fun _ H => H)))). intros t' [Hvalue Ht].
  destruct (Hheld (configurations 1 (Qceiling (top * (count t' + 1))))) as (g & Hg & Hbelow).
  assert (Hrest : 0 <= rest (F t') (fun c => k * g c + k * counter c + -1 * value lower_f c)).
  { apply Htop. intros c Hc Hlevel. enough (value lower_f c <= k * g c + k * counter c) by lra. apply Hbelow; [|easy].
    apply running_iff in Hc as [? ?]. apply in_configurations; [easy|]. split; [easy|]. rewrite Zle_Qle, <- Qle_ceiling.
    easy. }
  rewrite !(rest_plus (flow t')), (rest_times (flow t') g), (rest_times (flow t') (value lower_f)) in Hrest.
  assert (Hslow : rest (F t') g <= e * small).
  { apply slow_rest; try easy. intros n. rewrite (Hlater n). now apply Qplus_le_l, paid_rises. }
  assert (Hsteps := total_rises flow one ltac:(easy) t t' Ht). specialize (Hlater t'). unfold paid in Hlater.
  rewrite (total_plus (flow t)), (total_plus (flow t')), (total_times (flow t)), (total_times (flow t')) in Hlater.
  apply (scale_le k) in Hslow; [|easy]. apply (scale_le floor) in Hsteps; [|easy]. cbv beta in Hsteps. lra.
Qed.
End Floor.

(* Theorem 4. A strategy of finite time costs at least the lower f, if it plays only its actions and meets no ∞. *)
Theorem theorem_4 first visits F amount : flows first visits F -> (forall c a, visits c a -> is_finite_move c a) ->
  summable F one -> backs F 1 lower_f amount -> tends_above (fun t => total (F t) price) amount.
Proof.
  intros flow only ends Hbacks delta Hdelta. destruct costs_have_a_floor as (floor & ? & Hfloor).
  pose proof ends as [T HT].
  apply (eventually_cases (exists t, amount + floor * T <= total (F t) (paid floor))).
  - intros [t Ht]. apply (from_step t). intros t' Hle%(paid_rises floor Hfloor flow only). specialize (HT t').
    unfold paid in Hle at 2. rewrite (total_plus (flow t')), (total_times (flow t')) in Hle. nra.
  - intros Hnever. apply (within_the_limit floor Hfloor ltac:(lra) flow only ends); [easy..|].
    exists (amount + floor * T). intros t. apply Qnot_lt_le. intros ?. apply Hnever. exists t. lra.
Qed.
End LowerBound.
