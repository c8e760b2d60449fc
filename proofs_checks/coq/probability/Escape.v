(* Theorem 14 of docs/certificate.md. The page takes the limit of a bounded submartingale. Here a run is given up
   once f ≤ ε, which loses at most ε, and a potential shows that it cannot go on for ever before that.
   That potential φ is made of the level plus z, and the variant. It falls in each step, and is at least the level.
   So for a small γ, f - ε - γ·φ is positive at finitely many configurations, and grows there by a factor in each
   step until it is paid out as a success. *)
From ExactOCMDP Require Export Curves Drift Variants.

Class passes {given : input} {asks : asking} {W : curves} : Prop := nothing_failed : failed probability_conditions = [].

(* A bounded g that grows by a factor in each step, unless it is paid out, is paid out in the end. *)
Lemma paid_out {M} (formed : well_formed M) g r x top : 0 < x <= 1 -> 0 <= top ->
  (forall c, g c <= alive M (fun _ => top) c) -> (forall c a, In a (actions M) -> 0 <= r c a) ->
  forall t s c, legal M s -> (forall c' a, may_play M s c c' a -> g c' <= x * (r c' a + mean c' a g)) ->
  g c <= expected M r t s c + top * power x t.
Proof.
  intros Hx ? Hg Hr. assert (Hrest : forall t, 0 <= top * power x t) by (intros t; pose proof (power_le_1 x t Hx); nra).
  induction t as [|t IH]; intros s c Hs Hstep; [specialize (Hg c); unfold alive in Hg; simpl; destruct running; lra|].
  assert (Hhere : g c - top * power x (S t) <= alive M (fun _ => g c - top * power x (S t)) c).
  { specialize (Hg c). specialize (Hrest (S t)). unfold alive in *. destruct running; lra. }
  rewrite <- (lottery_constant s) in Hhere by easy. enough (lottery M s c (fun _ => g c - top * power x (S t))
    <= expected M r (S t) s c) by lra.
  rewrite expected_S. apply lottery_le; [easy|]. intros a Hpick Ha. set (rest := expected M r t (after s c a)).
  assert (Hmean : mean c a g <= mean c a rest + top * power x t).
  { rewrite (mean_le formed Ha c g (fun y => rest y + top * power x t)).
    - rewrite mean_plus, (mean_constant formed Ha). generalize (stop_nonneg formed Ha), (Hrest t). nra.
    - intros o Ho. apply IH; [now apply legal_after|]. intros c' b ?. apply Hstep. now apply (later s c a o). }
  assert (0 <= mean c a rest)
    by (apply (mean_nonneg formed Ha); intros; apply (expected_nonneg formed); auto using legal_after).
  specialize (Hstep c a (at_once s c a Hpick)). specialize (Hr c a Ha). simpl. nra.
Qed.

Section Escape.
Context {given : input} {read : well_read} {asks : asking} {W : curves} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

Definition passed := passed_in nothing_failed.

Lemma both_fade : fades lower_f /\ fades upper_f.
Proof. exact (andb_prop _ _ (passed "ratio-range")). Qed.

Lemma success_at_range c : 0 <= success_at asked c <= 1.
Proof. unfold success_at. now destruct (_ && _). Qed.

Lemma success_nonneg c a : In a (actions M) -> 0 <= success asked c a.
Proof.
  intros Ha. pose proof (stop_nonneg formed Ha). unfold success.
  pose proof (mean_nonneg formed Ha c _ (fun x => proj1 (success_at_range x))). destruct counts_stop; lra.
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
    destruct (power_vanishes (ratio lower_f c) (distance lower_f c) _ ltac:(easy) Hsmall) as [first Hfirst].
    exists (count first). intros j ? _ n ?. apply Hfirst, Nat2Z.inj_le. rewrite Zle_Qle. unfold count in *. lra. }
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

Lemma within_three_epsilon s c : plays_only (negb greatest) s -> running M c = true ->
  exists t, value lower_f c <= expected M (success asked) t s c + 3 * epsilon.
Proof.
  intros Hs Hc. destruct no_run_stays_inside as (phi & e & He & Hphi & Hlevel & Hfalls).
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
  destruct (share_of k (k + 1)) as (x & ? & Hx); [lra..|].
  destruct (at_some_time (power_vanishes x top epsilon ltac:(nra) positive)) as [t Ht]. exists t.
  enough (g c <= expected M (success asked) t s c + top * power x t)
    by (destruct (Hg c) as (_ & Hless & _); unfold lowered, alive in Hless; rewrite Hc in Hless; nra).
  apply (paid_out formed g); [nra|easy| |exact success_nonneg|apply Hs|].
  - intros y. unfold alive.
    destruct (Hg y) as (_ & _ & [?|[? [[E _]%inside_iff ?]%Hpositive]]); [destruct (running M y); lra|].
    rewrite E. apply counter_running in E. nra.
  - intros y a Hmove%(played_is_move Hs). pose proof Hmove as (Hy & Ha & _). pose proof (success_nonneg y a Ha).
    pose proof (mean_nonneg formed Ha y g (fun x => proj1 (Hg x))).
    destruct (Hg y) as (_ & _ & [->|[-> Hlowered]]); [nra|]. destruct (Hpositive y Hlowered) as [Hinside Hless].
    assert (Hgrows : lowered y + small * e y <= success asked y a + mean y a g).
    { generalize (mean_le formed Ha y lowered g (fun o _ => proj1 (proj2 (Hg _)))). unfold lowered.
      rewrite !mean_plus, mean_times, (mean_constant formed Ha). unfold alive at 2. rewrite Hy.
      generalize (stop_nonneg formed Ha), (Hfalls y a Hinside Hmove), (lemma_12 1 lower_f _ y a (proj1 both_fade)
        (passed "probability-lower") (passed "probability-lower-tail") Hmove). nra. }
    assert (Hshare : lowered y <= k * (small * e y)).
    { destruct (Z.le_ge_cases (level y) N) as [?%(Hk y Hy)|Hhigh%HN]; [apply counter_running in Hy; nra|].
      fold (counter y) in Hhigh. lra. }
    apply (Qmult_le_l _ _ (k + 1)); [lra|]. rewrite Qmult_assoc, (Qmult_comm _ x), Hx. nra.
Qed.
End Inside.

(* Theorem 14. A strategy that plays only the lower f's actions succeeds with a probability of at least f. *)
Theorem theorem_14 s c B : plays_only (negb greatest) s -> In (state c) (states M) -> chance_at_most M asked s c B ->
  value lower_f c <= B.
Proof.
  unfold chance_at_most, succeeded. intros Hs Hq HB. destruct (running M c) eqn:Hc.
  - apply up_to_any_error. intros delta ?. pose proof (success_at_range c).
    destruct (within_three_epsilon ((1 # 3) * delta) ltac:(lra) s c Hs Hc) as [t ?]. specialize (HB t). lra.
  - rewrite value_alive by easy. unfold alive. rewrite Hc. specialize (HB O). simpl in HB. lra.
Qed.
End Escape.
