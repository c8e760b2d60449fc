(* One action of the user's, as the plain moves that stand for it. *)
From ExactOCMDP Require Export Rendering.

Definition at_least_0 (x : configuration) : Q := inject_Z (Z.max 0 (level x)).

Section Moves.
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {ok : renders}.
Implicit Types (y z : configuration) (b : action) (r : configuration -> action -> Q) (f : configuration -> Q).

Definition ends_alike f : Prop := forall x, f (settled x) == f x.

Lemma not_running x : (level x <= 0)%Z -> running M x = false.
Proof. intros ?. unfold running. now rewrite (proj2 (Z.leb_gt _ _)), andb_false_r by lia. Qed.

Lemma zero_once_ended f : (forall x, running M x = false -> f x == 0) -> ends_alike f.
Proof.
  intros H x. unfold settled. destruct (Z.leb_spec 1 (level x)); [easy|].
  rewrite !H; easy || apply not_running; simpl; lia.
Qed.

Lemma glides_freely {x steps y z b} : glides x steps y -> In (z, b) steps ->
  running M z = true /\ enabled_at z = [b] /\ price z b == 0 /\ duration b == 0.
Proof. induction 1; [easy|]. intros [[= <- <-]|?]; auto. Qed.

Lemma glides_balance {x steps y} f : glides x steps y -> ends_alike f ->
  sum steps (fun '(z, b) => f z - mean z b f) == f x - f y.
Proof.
  intros H Hf. induction H as [x y E|x b o steps y _ _ Eo Hchance _ _ _ IH]; cbn [sum fold_right].
  - rewrite <- (Hf x), E, (Hf y). lra.
  - unfold mean at 1. rewrite Eo. unfold sum in *. simpl. rewrite IH, Hchance. lra.
Qed.

Lemma glides_come {of_all first x steps y} : glides x steps y -> comes_to of_all first x ->
  ((1 <= level y)%Z -> comes_to of_all first y) /\ forall z b, In (z, b) steps -> may_play of_all first z b.
Proof.
  induction 1 as [x y E|x b o steps y Hx Eb Eo _ _ _ _ IH]; intros Hcomes.
  - split; [|easy]. intros ?. now rewrite <- (settled_same x y E).
  - assert (Hmove := only_move of_all x b Hx Eb).
    destruct IH as [? IH]; [apply (one_move _ _ x b); rewrite ?Eo; simpl; auto|].
    split; [easy|]. intros z b' [[= <- <-]|?]; [now split|auto].
Qed.

Section Action.
Variables (switched : bool) (c : configuration) (a : U.action).
Local Notation x := (place switched c).
Local Notation later := (mode_after switched c).

(* The expected sum of r over these moves. *)
Definition lift r : Q :=
  mixture x a (fun b => r x b + mean x b (fun y => sum (detour later y) (fun '(z, b') => r z b'))).
Definition uses z b' : Prop := exists b, In b (parts x a) /\ 0 < share x a b
  /\ ((z, b') = (x, b) \/ exists o, In o (outcomes b) /\ In (z, b') (detour later (next x o))).
Definition mean_at_aims f : Q :=
  U.kept (discounted asked_of_it) c a * sum (U.outcomes a) (fun o => U.chance c a o * at_aim f switched c o).

Lemma lift_linear r r1 r2 k : (forall z b, r z b == r1 z b + k * r2 z b) -> lift r == lift r1 + k * lift r2.
Proof.
  intros H. apply weighted_linear. intros b. unfold mean. rewrite H. erewrite (weighted_linear _ chance) with (k := k).
  - instantiate (1 := fun o => sum (detour later (next x o)) (fun '(z, b') => r2 z b')).
    instantiate (1 := fun o => sum (detour later (next x o)) (fun '(z, b') => r1 z b')). cbv beta. lra.
  - intros o. cbv beta. rewrite <- sum_times, <- sum_plus. apply sum_eq. intros []. auto.
Qed.

Record is_sound : Prop := { mode_is : is_mode switched; is_above : (1 <= depth c)%Z; stands :> stands_in switched c a }.
Context (sound : is_sound).

Lemma part_is_move {b} : In b (parts x a) -> is_move true x b.
Proof. intros [H _]%filter_In. apply enabled_is_move; [apply sound|easy]. Qed.

Lemma part_glides {b o} : In b (parts x a) -> In o (outcomes b) ->
  glides (next x o) (detour later (next x o)) (resolved later (next x o))
  /\ (Z.of_nat (length (detour later (next x o))) + Z.max 0 (level (resolved later (next x o)))
      <= Z.max 0 (level (next x o)) + 2 * summit (for_numbers laid))%Z.
Proof.
  intros Hb Ho. apply detour_glides; [apply mode_stays, sound|]. intros k. now apply (sound_entries _ _ _ sound b o).
Qed.

Lemma used_is_move {z b} : uses z b -> is_move true z b.
Proof.
  intros (b' & Hb & _ & [[= -> ->]|(o & [Hglides _]%(part_glides Hb) & Hin)]); [now apply part_is_move|].
  apply only_move; now apply (glides_freely Hglides) in Hin.
Qed.

Lemma place_running : running M x = true.
Proof.
  destruct (positive_term (parts x a) (share x a)) as (b & Hb%part_is_move & _);
    [now rewrite (shares_sum _ _ _ sound)|apply Hb].
Qed.

Lemma mixture_le g g' : (forall b, In b (parts x a) -> 0 < share x a b -> g b <= g' b) ->
  mixture x a g <= mixture x a g'.
Proof. intros H. apply weighted_le. intros b Hb. split; [now apply (shares_nonneg _ _ _ sound)|auto]. Qed.

Lemma mixture_constant k : mixture x a (fun _ => k) == k.
Proof. unfold mixture. rewrite weighted_constant, (shares_sum _ _ _ sound). lra. Qed.

Lemma lift_at_least r k :
  (forall z b, uses z b -> 0 <= r z b) -> (forall b, In b (parts x a) -> uses x b -> k <= r x b) -> k <= lift r.
Proof.
  intros Hsign Hk. rewrite <- (mixture_constant k). apply mixture_le. intros b Hb Hshare.
  rewrite <- (Hk b Hb) by (exists b; auto). destruct (part_is_move Hb) as (_ & Hlisted & _).
  enough (0 <= mean x b (fun y => sum (detour later y) (fun '(z, b') => r z b'))) by lra. apply sum_nonneg. intros o Ho.
  apply Qmult_le_0_compat; [now apply Qlt_le_weak, (chance_positive formed Hlisted)|]. apply sum_nonneg.
  intros [z b'] ?.
  apply Hsign. exists b. eauto 6.
Qed.

Lemma lift_le r r' : (forall z b, uses z b -> r z b <= r' z b) -> lift r <= lift r'.
Proof.
  intros H. rewrite (lift_linear r' r (fun z b => r' z b - r z b) 1) by (intros; lra).
  enough (0 <= lift (fun z b => r' z b - r z b)) by lra. apply lift_at_least; intros; apply -> Qle_minus_iff; auto.
Qed.

Lemma lift_free r : (forall z b, price z b == 0 -> duration b == 0 -> r z b == 0) -> lift r == mixture x a (r x).
Proof.
  intros H. apply sum_eq. intros b Hb. rewrite (mean_eq x b _ (fun _ => 0 * 0)), mean_times; [lra|].
  intros o [Hglides _]%(part_glides Hb). rewrite Qmult_0_l, <- (sum_zero (detour later (next x o))). apply sum_eq.
  intros [z b'] Hin%(glides_freely Hglides). now apply H.
Qed.

Lemma lift_price : lift price == due (discounted asked_of_it) (charged asked_of_it) c a.
Proof. rewrite lift_free by easy. apply sound. Qed.

Lemma lift_duration f : is_timed asked_of_it = true -> lift (fun z b => f z * duration b) == f x * U.duration c a.
Proof.
  intros E. rewrite lift_free, <- (same_time _ _ _ sound E) by (intros z b _ ->; lra). unfold mixture.
  rewrite <- sum_times.
  apply sum_eq. intros. lra.
Qed.

Lemma lift_balance f : ends_alike f -> lift (fun z b => f z - mean z b f) == f x - mean_at_aims f.
Proof.
  intros Hf. unfold mean_at_aims. rewrite <- (same_landings _ _ _ sound f Hf), <- (mixture_constant (f x)).
  assert (Hminus : forall p q, p - q == p + -1 * q) by (intros; lra). rewrite Hminus. unfold lift, mixture.
  rewrite <- sum_times, <- sum_plus. apply sum_eq. intros b Hb.
  rewrite (mean_eq x b (fun y => sum _ _) (fun y => f y + -1 * f (resolved later y))), mean_plus, mean_times; [lra|].
  intros o [Hglides _]%(part_glides Hb). rewrite (glides_balance f Hglides Hf). lra.
Qed.

(* The steps of a helper are paid for by the fall of the level. *)
Lemma lift_steps rise :
  0 <= rise -> (forall b, In b (actions M) -> forall o, In o (outcomes b) -> inject_Z (change o) <= rise) ->
  lift one + mean_at_aims at_least_0 <= 1 + rise + inject_Z (2 * summit (for_numbers laid)) + at_least_0 x.
Proof.
  intros ? Hrise. unfold mean_at_aims. rewrite <- (same_landings _ _ _ sound).
  2: { intros y. unfold settled, at_least_0. destruct (Z.leb_spec 1 (level y)); [easy|].
  now rewrite (Z.max_l 0 (level y)) by lia. }
  unfold lift, mixture. rewrite <- (Qmult_1_l (sum _ (fun b => _ * mean _ _ _))), <- weighted_linear by reflexivity.
  rewrite <- (mixture_constant (_ + at_least_0 x)). apply mixture_le. intros b Hb _.
  destruct (part_is_move Hb) as (_ & Hlisted & _).
  destruct rendering_is_read as (_ & _ & _ & (_ & _ & ? & _)%grid_facts & _). pose proof sizes.
  assert (Hsummit : 0 <= inject_Z (2 * summit (for_numbers laid))) by (apply (inject_le 0); lia).
  assert (Hx := inject_le 0 _ (Z.le_max_l 0 (level x))).
  change (inject_Z 0) with 0 in *. fold (at_least_0 x) in Hx.
  enough (Hmean : mean x b (fun y => sum (detour later y) (fun '(z, b') => one z b') + at_least_0 (resolved later y))
                  <= rise + inject_Z (2 * summit (for_numbers laid)) + at_least_0 x)
                  by (rewrite mean_plus in Hmean; unfold one at 1; lra).
  apply (mean_at_most formed Hlisted); [lra|]. intros o Ho. destruct (part_glides Hb Ho) as [_ Hsteps%inject_le].
  assert (Hcount : forall steps, sum steps (fun '(z, b') => one z b') == count (length steps)).
  { induction steps as [|[] steps IH]; [easy|]. cbn [length]. rewrite count_S, <- IH. unfold one. simpl. lra. }
  rewrite !inject_Z_plus in Hsteps. rewrite Hcount. specialize (Hrise b Hlisted o Ho). unfold count, at_least_0 in *.
  assert (Hnext : (Z.max 0 (level (next x o)) <= Z.max 0 (level x) + change o \/ Z.max 0 (level (next x o)) <= 0)%Z)
    by (cbn [next level]; lia).
  destruct Hnext as [Hnext%inject_le|Hnext%inject_le]; rewrite ?inject_Z_plus in Hnext; change (inject_Z 0) with 0 in *;
    lra.
Qed.

(** * Both have the same landings *)

Context (chances : forall o, In o (U.outcomes a) -> 0 <= U.chance c a o).

Lemma same_support y : (1 <= level y)%Z ->
  (exists b o, In b (parts x a) /\ 0 < share x a b /\ In o (outcomes b) /\ resolved later (next x o) = y)
  <-> exists o c', In o (U.outcomes a) /\ 0 < U.chance c a o /\ aim c o = Some c' /\ place later c' = y.
Proof.
  intros Hy. set (f z := indicator (same z y)).
  assert (Hf : forall z, 0 <= f z) by (intros z; unfold f; now destruct same).
  assert (Hself : f y = 1) by (unfold f; now rewrite same_self).
  assert (Hequal : forall p z, 0 < p * f z -> 0 < p /\ z = y)
    by (intros p z; unfold f; destruct (same z y) eqn:E; simpl; [apply same_is in E; split; easy || lra|lra]).
  assert (Hlaw := same_landings _ _ _ sound f). destruct (kept_between _ _ _ sound) as [Hkept _].
  lapply Hlaw; [clear Hlaw; intros Hlaw|intros z; unfold f, settled, same; destruct (Z.leb_spec 1 (level z)); [easy|];
    now rewrite !(proj2 (Z.eqb_neq _ _)) by (simpl; lia)].
  assert (Hmeans : forall b, In b (parts x a) -> 0 <= mean x b (fun z => f (resolved later z)))
    by (intros b (_ & Hb & _)%part_is_move; now apply (mean_nonneg formed Hb)).
  split.
  - intros (b & o & Hb & ? & Ho & E). destruct (part_is_move Hb) as (_ & Hlisted & _).
    assert (0 < mixture x a (fun b => mean x b (fun z => f (resolved later z)))).
    { apply (positive_sum _ _ _ Hb); [|intros; apply Qmult_le_0_compat; [now apply (shares_nonneg _ _ _ sound)|auto]].
      generalize (outcome_le_mean formed Hlisted x (fun z => f (resolved later z)) o (fun _ => Hf _) Ho),
        (chance_positive formed Hlisted o Ho). rewrite E, Hself. nra. }
    destruct (positive_term (U.outcomes a) (fun o => U.chance c a o * at_aim f switched c o)) as (o' & ? & Hterm);
      [nra|].
    unfold at_aim in Hterm. destruct (aim c o') as [c'|] eqn:?; [apply Hequal in Hterm as []; eauto 6|lra].
  - intros (o & c' & Ho & ? & Eaim & E).
    assert (0 < sum (U.outcomes a) (fun o => U.chance c a o * at_aim f switched c o)).
    { apply (positive_sum _ _ _ Ho); unfold at_aim; [rewrite Eaim; rewrite E, Hself; lra|].
      intros o' ?%chances. destruct (aim c o'); now apply Qmult_le_0_compat. }
    destruct (positive_term (parts x a) (fun b => share x a b * mean x b (fun z => f (resolved later z))))
      as (b & Hb & ?);
      [unfold mixture in Hlaw; nra|].
    specialize (Hmeans b Hb). assert (0 <= share x a b) by now apply (shares_nonneg _ _ _ sound).
    destruct (positive_term (outcomes b) (fun o => chance o * f (resolved later (next x o))))
      as (o' & ? & [_ ?]%Hequal);
      [unfold mean in *; nra|]. exists b, o'. repeat split; easy || nra.
Qed.

Lemma moves_come {of_all first} : comes_to of_all first x -> (forall b, In b (parts x a) -> In b (moves of_all x)) ->
  (forall z b, uses z b -> may_play of_all first z b)
  /\ forall o c', In o (U.outcomes a) -> 0 < U.chance c a o -> aim c o = Some c' -> (1 <= depth c')%Z ->
     comes_to of_all first (place later c').
Proof.
  intros Hcomes Hplayed. assert (Hmove : forall b, In b (parts x a) -> is_move of_all x b)
    by (intros b Hb; destruct (part_is_move Hb) as (? & ? & _); repeat split; auto).
  assert (Hglides := fun b o Hb Ho =>
    glides_come (proj1 (part_glides Hb Ho)) (one_move _ _ x b o Hcomes (Hmove b Hb) Ho)).
  split.
  - intros z b' (b & Hb & _ & [[= -> ->]|(o & Ho & Hin)]); [split; auto|now apply (Hglides b o Hb Ho)].
  - intros o c' ? ? ? Hdepth.
    destruct (proj2 (same_support (place later c') Hdepth)) as (b & o' & Hb & _ & Ho & E); [eauto 6|].
    rewrite <- E. apply (Hglides b o' Hb Ho). now rewrite E.
Qed.
End Action.
End Moves.
