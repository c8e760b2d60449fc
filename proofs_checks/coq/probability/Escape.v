(* Theorem 14 of docs/certificate.md. The page takes the limit of a bounded submartingale. Here a run is given up
   once f ≤ ε, which loses at most ε, and a potential shows that it cannot go on for ever before that.
   That potential φ is made of the level plus z, and the variant. It falls in each step, and is at least the level.
   So for a small γ, f - ε - γ·φ is positive at finitely many configurations, and grows there by a factor in each
   step until it is paid out as a success. *)
From ExactOCMDP Require Export Curves Drift Variants.

Class passes {given : input} {asks : asking} {W : curves} : Prop := nothing_failed : failed probability_conditions = [].

Section Escape.
Context {given : input} {read : well_read} {asks : asking} {W : curves} {ok : passes}.
Implicit Types (c : configuration) (a : action).

Definition passed := passed_in nothing_failed.

Lemma both_fade : fades lower_f /\ fades upper_f.
Proof. exact (andb_prop _ _ (passed "ratio-range")). Qed.

Lemma success_at_range c : 0 <= success_at c <= 1.
Proof. unfold success_at. now destruct (_ && _). Qed.

Lemma prize_range a : In a (actions M) -> 0 <= prize a <= stop a /\ forall c, price c a == prize a.
Proof.
  intros [[Hconstant ?]%andb_prop ?]%(each (passed "reading"))%andb_prop. reflect. split; [easy|]. intros c.
  unfold price, prize. destruct (cost a) as [|k others]; [easy|]. simpl. rewrite (evaluate_zero others _ Hconstant).
  lra.
Qed.

Lemma success_nonneg c a : In a (actions M) -> 0 <= success c a.
Proof.
  intros Ha. destruct (prize_range a Ha) as [? _]. unfold success.
  pose proof (mean_nonneg formed Ha c _ (fun x => proj1 (success_at_range x))). lra.
Qed.

Lemma lower_is_bounded : exists top, 0 <= top /\ forall c, running M c = true -> value lower_f c <= top.
Proof.
  destruct (pick 0 (large_twins (fun c k => in_table lower_f c <= k /\ limit lower_f c <= k)
    (fun c => large_and (large_above _) (large_above _)))) as (k & ? & Hk).
  assert (0 < / certain) by easy. exists (/ certain * k). split; [nra|]. intros c Hc. apply scale_le; [easy|].
  destruct (entry_to_limit lower_f c (proj1 both_fade) Hc) as (x & ? & ->), (twin_place lower_f c) as (<- & <- & _).
  specialize (Hk c Hc). nra.
Qed.

Section Inside.
Context (epsilon : Q) (positive : 0 < epsilon).

Definition inside c : bool := running M c && (epsilon <? value lower_f c).

Lemma inside_iff c : inside c = true <-> running M c = true /\ certain * epsilon < curve_at lower_f c.
Proof. unfold inside. now rewrite andb_true_iff, negb_true_iff, Qle_bool_false, certain_value, Qmult_lt_l. Qed.

Lemma twin_variant c x d : (1 <=? level x)%Z = (1 <=? level c)%Z -> column x = column c -> level c = (level x + d)%Z ->
  variant c = option_map (fun v => v + Zpos variant_scale * d)%Z (variant x).
Proof.
  unfold variant. intros -> -> E. destruct (1 <=? level c)%Z, (variants (column c)); try easy.
  cbn [option_map]. f_equal. lia.
Qed.

Lemma has_variant c : inside c = true -> exists v, variant c = Some v /\ (0 <= v)%Z.
Proof.
  intros [Hc Hcurve]%inside_iff. assert (H := each (passed "variant-covers") (twin_checked c Hc)).
  unfold variant_covers, variant in *. rewrite column_of_twin, (proj1 (twin_here c)) in H.
  destruct (twin_place lower_f c) as (E & E' & _), (entry_to_limit lower_f c (proj1 both_fade) Hc) as (x & ? & ?).
  rewrite E, E' in H. apply running_iff in Hc as [_ Hc]. rewrite (proj2 (Z.leb_le _ _) Hc) in *.
  destruct variants; cbn [option_map]; [eexists; split; [easy|lia]|]. simpl in H. reflect.
  assert (0 < certain) by easy. nra.
Qed.

Definition order c : nat := match variant c with Some v => Z.to_nat v | None => O end.

Lemma progress c a : inside c = true -> is_move (negb greatest) c a -> makes_progress inside order c a.
Proof.
  intros (v & Hv & ?)%has_variant Hmove. assert (Hfalls := at_twin Hmove (passed "variant-falls")).
  destruct Hmove as (_ & Ha & _). set (d := (level c - level (twin c))%Z). unfold variant_falls in Hfalls.
  assert (Hown := twin_variant c (twin c) d (proj1 (twin_here c)) (column_of_twin c) ltac:(lia)). rewrite Hv in Hown.
  destruct (variant (twin c)) as [own|]; [|easy]. cbn [option_map] in Hown.
  apply orb_prop in Hfalls as [Hstop%negb_true_iff%Qeq_bool_neq|(o & Ho & Hlower)%existsb_exists].
  - left. pose proof (stop_nonneg formed Ha). lra.
  - right. exists o. split; [easy|]. destruct (inside (next c o)) eqn:E; [right|now left].
    destruct (has_variant _ E) as (v' & Hv' & ?), (twin_next c a o Ha Ho) as [Hrunning Hcolumn].
    unfold order. rewrite Hv, Hv'. rewrite (twin_variant _ _ d Hrunning Hcolumn) in Hv' by (cbn [next level]; lia).
    destruct (variant (next (twin c) o)); [|easy]. cbn [option_map] in Hv'. reflect.
    apply (f_equal (fun v => match v with Some v => v | None => 0%Z end)) in Hown, Hv'. lia.
Qed.

(* Far up f is close to its limit, so there the limit is positive inside. *)
Lemma limit_positive : exists J, forall c, inside c = true -> (J <= level c)%Z -> 0 < limit lower_f c.
Proof.
  pose proof sizes. assert (Hsmall : 0 < certain * epsilon) by now apply Qmult_lt_0_compat.
  assert (Hlarge : large (fun j => forall c, running M c = true -> 0 < ratio lower_f (twin c) < 1 ->
    forall n, j <= count n -> distance lower_f (twin c) * power (ratio lower_f (twin c)) n <= certain * epsilon)).
  { apply (large_twins (fun c j => 0 < ratio lower_f c < 1 ->
      forall n, j <= count n -> distance lower_f c * power (ratio lower_f c) n <= _)).
    intros c. destruct (Qlt_le_dec 0 (ratio lower_f c)), (Qlt_le_dec (ratio lower_f c) 1); try (exists 0; intros; lra).
    destruct (power_vanishes (ratio lower_f c) (distance lower_f c) _ ltac:(easy) Hsmall) as [far Hfar].
    exists far. intros j ? _ n ?. apply (Hfar j); lra. }
  destruct (pick_level 0 Hlarge) as (t & ? & Ht). exists (K + P * t)%Z. intros c [Hc Hcurve]%inside_iff ?.
  assert (Hperiods : (t <= periods c)%Z) by (apply Z.div_le_lower_bound; lia).
  specialize (Ht _ Hperiods c Hc). destruct (twin_place lower_f c) as (_ & _ & E & E'). rewrite E, E' in Ht.
  specialize (Ht (ratio_between _ c (proj1 both_fade) Hc) (Z.to_nat (periods c)) ltac:(apply inject_le; lia)).
  rewrite curve_is in Hcurve by nia. unfold term in Hcurve. lra.
Qed.

Definition if_inside (g : configuration -> Q) c : Q := if inside c then g c else 0.

(* At high levels j + z does not rise on average, or the step may leave, which outweighs its rise. *)
Lemma high_levels : exists Y J, (forall c, running M c = true -> counter c <= Y c) /\ forall c a,
  inside c = true -> is_move (negb greatest) c a -> (J <= level c)%Z -> mean c a (if_inside Y) <= Y c.
Proof.
  pose proof sizes. destruct (altitude potential) as (Y & B & ? & HY & Hstep), limit_positive as [J' Hlimit],
    (chances_are_bounded formed) as (least & ? & Hleast).
  destruct (pick_level (Z.max K J' + D) (large_times least B ltac:(easy))) as (J & ? & HJ).
  exists Y, J. split; [easy|]. intros c a Hinside Hmove Hlevel.
  assert (Hescape := at_tail_twin Hmove (passed "no-escape")).
  assert (Hhigh : in_last_period (twin c) = true) by (rewrite twin_in_last_period; apply Z.leb_le; lia).
  destruct Hmove as (Hc & Ha & _), (Hstep c a Ha) as [Hmean Hbounded], (Hleast a Ha) as [Hstops Hchance].
  assert (Hnext : forall o, In o (outcomes a) -> running M (next c o) = true /\ (K <= level (next c o))%Z)
    by (intros o Ho; apply (running_in_the_tail c a o Ha Ho); lia).
  assert (Hpositive : forall x, running M x = true -> 1 <= Y x)
    by (intros x Hx; generalize (HY x Hx), (counter_running x Hx); lra).
  set (out x := if inside x then 0 else 1).
  assert (Hout : forall x, 0 <= out x) by (intros x; unfold out; now destruct (inside x)).
  assert (Hleaves : least <= stop a + mean c a out -> mean c a (if_inside Y) <= Y c).
  { intros ?. rewrite (mean_le formed Ha c _ (fun x => (Y c + B) + - (Y c + B) * out x)).
    - rewrite mean_plus, mean_times, (mean_constant formed Ha). specialize (HJ _ Hlevel). fold (counter c) in HJ.
      generalize (HY c Hc), (Hpositive c Hc). nra.
    - intros o Ho. specialize (Hbounded o Ho Hc (proj1 (Hnext o Ho))). unfold if_inside, out.
      destruct (inside (next c o)); lra. }
  destruct (Qle_lt_or_eq _ _ (stop_nonneg formed Ha)) as [?%Hstops|Hstop%Qeq_sym].
  { apply Hleaves. pose proof (mean_nonneg formed Ha c out Hout). lra. }
  destruct (existsb (fun o => negb (inside (next c o))) (outcomes a)) eqn:Hsome.
  { apply existsb_exists in Hsome as (o & Ho & E%negb_true_iff). apply Hleaves.
    generalize (outcome_le_mean formed Ha c out o Hout Ho), (Hchance o Ho). unfold out at 1. rewrite E. lra. }
  assert (Hall : forall o, In o (outcomes a) -> inside (next c o) = true).
  { intros o Ho. destruct (inside (next c o)) eqn:E; [easy|]. rewrite <- Hsome. apply existsb_exists. exists o.
    now rewrite E. }
  rewrite (mean_eq c a _ Y), Hmean by (easy || intros o Ho; unfold if_inside; now rewrite Hall).
  unfold no_escape in Hescape. rewrite Hhigh in Hescape.
  destruct (_ && _) eqn:E in Hescape; [reflect; rewrite twin_drift in Hescape by easy; lra|].
  apply not_true_iff_false in E. contradict E.
  rewrite (proj2 (Qeq_bool_iff _ _) Hstop), (proj1 (proj2 (twin_place lower_f c))).
  rewrite (proj2 (Qle_bool_false _ _)) by (apply Hlimit; easy || lia). apply forallb_forall. intros o Ho.
  apply Z.leb_le in Hhigh.
  destruct (same_place lower_f (next c o) (next (twin c) o)) as (_ & -> & _); [now apply (twin_next c a)| |].
  - now rewrite !(proj2 (Z.leb_le _ _)) by (apply Hnext || apply (running_in_the_tail _ a); easy).
  - apply negb_true_iff, Qle_bool_false, Hlimit; [auto|]. apply (shape_of a Ha) in Ho. simpl. lia.
Qed.

(* With the variant for the low levels, there is a potential that is at least the level, and falls in each step. *)
Lemma no_run_stays_inside : exists phi e, (forall c, 0 < e c) /\ (forall c, 0 <= phi c)
  /\ (forall c, if inside c then counter c <= phi c else phi c == 0)
  /\ forall c a, inside c = true -> is_move (negb greatest) c a -> e c + mean c a phi <= phi c.
Proof.
  destruct high_levels as (Y & J & HY & Hhigh).
  destruct (falling_potential formed inside order) as (y & x & ? & Hy & Hzero & Hfalls).
  set (e c := power x (S (order c))). assert (He : forall c, 0 < e c) by (intros; now apply power_positive).
  destruct (pick 1 (large_up_to J
    (fun c k => forall a, In a (actions M) -> e c + mean c a (if_inside Y) - Y c <= k * e c)
    (fun c _ => large_each _ _ (fun a _ => large_times _ _ (He c))))) as (k & ? & Hlow).
  assert (Hlevel : forall c, inside c = true -> 1 <= counter c <= Y c)
    by (intros c [? _]%inside_iff; eauto using counter_running).
  exists (fun c => if_inside Y c + k * y c), e. split; [easy|]. split; [|split].
  - intros c. specialize (Hy c). unfold if_inside. destruct (inside c) eqn:E; [apply Hlevel in E|]; nra.
  - intros c. specialize (Hy c). unfold if_inside. destruct (inside c) eqn:E; [apply Hlevel in E|apply Hzero in E]; nra.
  - intros c a Hinside Hmove. rewrite mean_plus, mean_times. unfold if_inside at 2. rewrite Hinside.
    pose proof Hmove as (Hc & Ha & _). specialize (Hfalls c a Ha Hinside (progress c a Hinside Hmove)).
    fold (e c) in Hfalls.
    apply (scale_le k) in Hfalls; [|lra]. specialize (He c). destruct (Z.le_ge_cases (level c) J) as [Hbelow|Habove].
    + specialize (Hlow c Hc Hbelow a Ha). lra.
    + specialize (Hhigh c a Hinside Hmove Habove). nra.
Qed.

Lemma within_three_epsilon c visits F : flows c visits F -> (forall x a, visits x a -> is_move (negb greatest) x a) ->
  summable F success -> eventually (fun t => alive M (value lower_f) c <= total (F t) success + 3 * epsilon).
Proof.
  intros flow only Hsum. destruct no_run_stays_inside as (phi & e & He & Hphi & Hlevel & Hfalls).
  destruct lower_is_bounded as (top & ? & Htop).
  destruct (share_of epsilon (phi c + 1)) as (small & Hsmall & ?); [easy|specialize (Hphi c); lra|].
  (* g is f, lowered so that it is 0 at high levels and grows in each step. *)
  set (lowered x := alive M (value lower_f) x + - epsilon + - small * phi x). set (g x := Qmax 0 (lowered x)).
  assert (Hg : forall x, 0 <= g x /\ lowered x <= g x /\ (g x == 0 \/ g x == lowered x /\ 0 < lowered x))
    by (intros x; unfold g; destruct (Q.max_spec 0 (lowered x)) as [[? ?]|[? ?]]; lra).
  assert (Hpositive : forall x, 0 < lowered x -> inside x = true /\ lowered x <= top - small * counter x).
  { intros x. generalize (Hphi x), (Hlevel x), (Htop x). unfold lowered, alive, inside. destruct (running M x); [|nra].
    intros ? Hx Hbelow%(fun H => H eq_refl).
    destruct (epsilon <? _) eqn:?; reflect; simpl in *; [split; [easy|]|]; nra. }
  destruct (pick_level 0 (large_times small top Hsmall)) as (N & _ & HN).
  destruct (pick 1 (large_up_to N (fun x k => top <= k * (small * e x))
    (fun x _ => large_times _ _ (Qmult_lt_0_compat _ _ Hsmall (He x))))) as (k & ? & Hk).
  assert (Hstep : forall y a, visits y a -> g y + k * (g y - mean y a g) <= k * success y a).
  { intros y a Hmove%only. pose proof Hmove as (Hy & Ha & _). pose proof (success_nonneg y a Ha).
    pose proof (mean_nonneg formed Ha y g (fun x => proj1 (Hg x))).
    destruct (Hg y) as (_ & _ & [->|[-> Hlowered]]); [nra|]. destruct (Hpositive y Hlowered) as [Hinside Hless].
    assert (Hgrows : lowered y + small * e y <= success y a + mean y a g).
    { generalize (mean_le formed Ha y lowered g (fun o _ => proj1 (proj2 (Hg _)))). unfold lowered.
      rewrite !mean_plus, mean_times, (mean_constant formed Ha). unfold alive at 2. rewrite Hy.
      generalize (stop_nonneg formed Ha), (Hfalls y a Hinside Hmove), (lemma_12 1 lower_f _ y a (proj1 both_fade)
        (passed "probability-lower") (passed "probability-lower-tail") Hmove). nra. }
    assert (Hshare : lowered y <= k * (small * e y)).
    { destruct (Z.le_ge_cases (level y) N) as [?%(Hk y Hy)|Hhigh%HN]; [apply counter_running in Hy; nra|].
      fold (counter y) in Hhigh. lra. }
    nra. }
  (* So g has a finite sum, and what remains of it tends to 0. *)
  assert (Hended : forall y, running M y = false -> g y == 0).
  { intros y E. destruct (Hg y) as (_ & _ & [?|[_ [[? _]%inside_iff _]%Hpositive]]); [easy|congruence]. }
  assert (Hsums : forall t, total (F t) (fun y _ => g y) + k * (g c - rest (F t) g) <= k * total (F t) success).
  { intros t. assert (Htotal := total_le (flow t) _ _ Hstep).
    rewrite (total_plus (flow t)), !(total_times (flow t)) in Htotal.
    now rewrite (balance _ _ _ (flow t) g Hended), <- Htotal; apply Qplus_le_r, scale_le; lra. }
  assert (Hgains : summable F (fun y _ => g y)).
  { destruct Hsum as [B HB]. exists (k * (B + top)). intros t.
    enough (rest (F t) g <= top) by (generalize (Hsums t), (HB t), (proj1 (Hg c)); nra).
    rewrite (rest_le (flow t) g (fun _ => top)), (rest_at_most (flow t)); try easy. intros y Hy%counter_running.
    destruct (Hg y) as (_ & _ & [?|[? [_ ?]%Hpositive]]); nra. }
  apply (eventually_weaken (rest_vanishes flow g (fun y _ => proj1 (Hg y)) Hgains epsilon positive)). intros t ?.
  assert (0 <= total (F t) (fun y _ => g y)) by (apply (total_nonneg _ _ _ (flow t)); intros; apply Hg).
  assert (g c - rest (F t) g <= total (F t) success) by (specialize (Hsums t); nra).
  destruct (Hg c) as (_ & Hless & _). unfold lowered in Hless. nra.
Qed.
End Inside.

(* Theorem 14. A strategy that plays only the lower f's actions succeeds with a probability of at least f. Along its
   runs f is a bounded submartingale, so a run must not keep f above some ε for ever. By `variant-falls` it cannot do
   so at low levels, and by `no-escape` it cannot climb away. *)
Theorem theorem_14 c visits F : flows c visits F -> (forall x a, visits x a -> is_move (negb greatest) x a) ->
  summable F success -> In (state c) (states M) ->
  tends_above (fun t => success_at c + total (F t) success) (value lower_f c).
Proof.
  intros flow only Hsum Hq delta ?. assert (Hthird : 0 < (1 # 3) * delta) by lra.
  apply (eventually_weaken (within_three_epsilon _ Hthird c visits F flow only Hsum)). intros t.
  rewrite (value_alive lower_f c Hq). lra.
Qed.
End Escape.
