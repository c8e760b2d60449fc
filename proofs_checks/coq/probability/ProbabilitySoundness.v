(* Theorem 13 and Lemma 20 of docs/certificate.md, and that a claim about a probability holds if it passes its
   conditions. *)
From ExactOCMDP Require ProbabilitySpecification.
From ExactOCMDP Require Export Escape Sides.
Module Probability := ProbabilitySpecification.

Section Plain.
Context {given : input} {read : well_read} {asks : asking} {W : curves} {ok : passes}.
Implicit Types (c : configuration) (a : action).

Lemma upper_nonneg c : 0 <= alive M (value upper_f) c.
Proof.
  unfold alive. destruct (running M c) eqn:Hc; [|easy]. apply Qmult_le_0_compat; [easy|].
  assert (H := each (passed "probability-upper-sign") (twin_checked c Hc)). unfold upper_sign in H. reflect.
  destruct (entry_to_limit upper_f c (proj2 both_fade) Hc) as (x & ? & ->), (twin_place upper_f c) as (<- & <- & _).
  nra.
Qed.

(* Theorem 13. A strategy that plays only the upper f's actions succeeds with a probability of at most f. Along its
   runs f is a non-negative supermartingale, and is 1 after a success. *)
Theorem theorem_13 first visits T : lawful first visits T -> (forall c a, visits c a -> is_move greatest c a) ->
  In (state first) (states M) -> success_at first + total T success <= value upper_f first.
Proof.
  intros law only Hq. rewrite value_alive, (Qplus_comm (alive _ _ _)) by easy.
  apply Qplus_le_r, (supermartingale law); [exact upper_nonneg|]. intros c a Hmove%only.
  pose proof (lemma_12 (-1) upper_f _ c a (proj2 both_fade) (passed "probability-upper")
                       (passed "probability-upper-tail") Hmove).
  unfold alive at 2. rewrite (proj1 Hmove). lra.
Qed.

Definition above_lower c (L : Q) : Prop := L <= 0 \/ L <= value lower_f c.
Definition below_upper c (B : Q) : Prop := 1 <= B \/ value upper_f c <= B.

Lemma claimed_lower L : at_most_extended (Number L) (lower C) = true -> above_lower (start C) L.
Proof.
  assert (H : claim_lower = true) by exact (passed "claim-lower"). unfold claim_lower in H.
  assert (0 < certain) by easy.
  destruct (lower C) as [L'|]; [|easy]. simpl. intros ?. destruct (0 <? L') eqn:?; reflect; [right|left; lra].
  generalize (around_is false lower_f _ (proj1 both_fade) start_listed), (certain_value lower_f (start C)). nra.
Qed.

Lemma claimed_upper B : (1 <=? B) || at_most_extended (upper C) (Number B) = true -> below_upper (start C) B.
Proof.
  assert (H : claim_upper = true) by exact (passed "claim-upper"). unfold claim_upper in H.
  assert (0 < certain) by easy.
  intros [?|Hless]%orb_prop; [left; now reflect|]. destruct (upper C) as [B'|]; [|easy]. simpl in Hless.
  destruct (B' <? 1) eqn:?; reflect; [right|left; lra].
  generalize (around_is true upper_f _ (proj2 both_fade) start_listed), (certain_value upper_f (start C)). nra.
Qed.

Lemma close_everywhere e c : everywhere = Some e -> running M c = true ->
  exists epsilon, e = Absolute epsilon /\ value upper_f c <= value lower_f c + epsilon.
Proof.
  intros E Hc. assert (Hgaps : probability_everywhere = true) by exact (passed "probability-everywhere").
  unfold probability_everywhere in Hgaps. rewrite E in Hgaps. destruct e as [epsilon|]; [|easy]. exists epsilon.
  split; [easy|].
  assert (Hgap := each Hgaps (twin_checked c Hc)). cbv beta in Hgap. reflect. assert (0 < certain) by easy.
  rewrite <- (lemma_15 c (proj1 both_fade) (proj2 both_fade) Hc), !certain_value in Hgap. nra.
Qed.
End Plain.

Section Ends.
Context (asked : Probability.question) (UC : U.claim).
Local Notation event := (Probability.asked_for asked).

(* That a run never ends is proved from the opposite event, with the ends swapped. *)
Definition is_turned := match event with Probability.Never_ends => true | _ => false end.
Definition plain_event := if is_turned then Probability.Ends else event.
Definition is_least := match U.goal UC with U.Least => negb is_turned | U.Greatest => is_turned | U.Given => false end.
Definition is_most := match U.goal UC with U.Least => is_turned | U.Greatest => negb is_turned | U.Given => false end.
Definition turned (L B : Q) : Q * Q := if is_turned then (1 - B, 1 - L) else (L, B).
Definition number_of (x : extended) : Q := match x with Number y => y | Infinity => 1 end.
Definition plain_ends := turned (number_of (U.lower UC)) (number_of (U.upper UC)).

Definition asked_duty :=
  Duty (U.plays UC) U.Undiscounted (Won (fun name => Probability.is_success plain_event (U.Stopped name))) false.
Local Instance asks : asking := Asking (Probability.is_success plain_event U.Fallen) (Probability.everywhere asked).
Definition plain_conditions (given : input) (w : curves) := probability_conditions.
Definition ties_lower (given : input) (how : rendering) (w : curves) : bool :=
  suffices is_least (negb greatest) && at_most_extended (Number (fst plain_ends)) (lower C).
Definition ties_upper (given : input) (how : rendering) (w : curves) : bool :=
  suffices is_most greatest && ((1 <=? snd plain_ends) || at_most_extended (upper C) (Number (snd plain_ends))).

Section Side.
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {rendered_well : renders}.
Context {W : curves}.
Context {ok : passes} (duty_is : asked_of_it = asked_duty) (c : configuration) (playable : U.playable UM c).
Local Notation x := (place false c).
Local Notation chance_of s := (Probability.so_far UM plain_event c s).

Lemma is_a_probability {s} t : is_covered s c -> 0 <= chance_of s t <= 1.
Proof.
  intros covered. split; [apply (mean_at_least covered)|
    rewrite <- (mean_constant_is covered (halts := fun _ => false) 1 t);
    apply (mean_at_most_that covered)]; intros; now destruct Probability.is_success.
Qed.

Lemma success_on_arrival switched y : (U.arrive UM y = U.Playing y -> (1 <= depth y)%Z) ->
  success_at (place switched y) == indicator (Probability.is_success plain_event (U.arrive UM y)).
Proof.
  unfold success_at. cbn [place locate level]. destruct (arrive_cases framed_well y) as [->|[-> ->%Z.leb_le]]; intros H.
  - rewrite (proj2 (Z.leb_gt _ _)), andb_false_r by (specialize (H eq_refl); lia). unfold plain_event, is_turned.
    now destruct event.
  - now rewrite andb_true_r.
Qed.

Lemma same_chance {s} t : is_covered s c -> success_at x + total (flow_of s c t) success == chance_of s t.
Proof.
  intros covered. set (won r := indicator (Probability.is_success plain_event (U.now r))).
  enough (H : U.mean_after UM s c (fun r => gathered success (U.past r) + -1 * won r) t == 0 + -1 * won (begin UM c)).
  { unfold U.mean_after in H. rewrite mean_added, mean_scaled in H.
    rewrite success_on_arrival by (intros; now apply (reachable_above playable); constructor).
    unfold Probability.so_far, U.mean_after, won in *. simpl in *. lra. }
  apply (mean_stays covered (fun r => gathered success (U.past r) + -1 * won r)). intros r y a Hr Hpick.
  assert (Hsound := picks_soundly covered Hr Hpick). rewrite (after_past covered _ _ _ Hr Hpick).
  assert (Hrunning : forall z, running M z = true -> success_at z == 0)
    by (intros z [_ ?]%running_iff; unfold success_at; now rewrite (proj2 (Z.leb_gt _ _)), andb_false_r by lia).
  assert (Hlift : lift (mode_of r) y a success
    == lift (mode_of r) y a (fun z b => price z b + -1 * (success_at z - mean z b success_at))).
  { apply Qle_antisym; apply (lift_le _ _ _ Hsound);
      intros z b (?%Hrunning & [_ Hprize]%prize_range & _)%(used_is_move _ _ _ Hsound);
      rewrite Hprize; unfold success; lra. }
  rewrite (lift_linear _ _ _ (fun z b => _ + _) _ _ _ (fun _ _ => Qeq_refl _)), (lift_price _ _ _ Hsound),
    (lift_balance _ _ _ Hsound),
    (Hrunning _ (place_running _ _ _ Hsound)) in Hlift.
  2: { intros z. unfold settled, success_at. destruct (Z.leb_spec 1 (level z)); [easy|].
  now rewrite !(proj2 (Z.leb_le _ 0)) by (simpl; lia). }
  assert (Hworth : U.worth (discounted asked_of_it) (U.past r) == 1) by (rewrite duty_is; apply full_worth).
  assert (Hnow : won r == 0) by (unfold won, plain_event, is_turned; rewrite (proj1 Hpick); now destruct event).
  cbn [gathered]. fold (mode_of r). rewrite Hworth, Hlift, Hnow. unfold mean_at_aims. rewrite duty_is.
  cbn [asked_duty discounted charged due U.kept].
  enough (H : after UM r y a won == sum (U.outcomes a) (fun o => U.chance y a o *
    (wins (fun name => Probability.is_success plain_event (U.Stopped name)) o + 1 * at_aim success_at (mode_of r) y o)))
    by (rewrite weighted_linear in H by reflexivity; lra).
  destruct (picked covered Hr Hpick) as (Hy & Ha & _ & Hsigns). apply sum_eq. intros o Ho.
  destruct (Qle_lt_or_eq _ _ (Hsigns o Ho)) as [Hchance|<-]; [|lra]. apply Qmult_comp; [easy|].
  assert (Hlands := fun z E => reachable_above playable (U.in_one_more _ _ y a o z Hy Ha Ho Hchance E)).
  unfold won, wins, at_aim, aim. cbn [child U.now]. unfold U.landing in *.
  destruct U.leads; rewrite ?success_on_arrival by auto; lra.
Qed.

Context (listed : In (state x) (states M)).

Lemma lower_end s L : ties_lower given how W = true -> above_lower x L -> speaks_of UM (U.plays UC) c is_least s ->
  tends_above (chance_of s) L.
Proof.
  intros [Hserves _]%andb_prop HL Hs.
  destruct (served (s := s) Hserves playable) as [covered Hanswers]; [unfold T; now rewrite duty_is|].
  destruct HL as [HL|HL]; [apply always_above; intros t; rewrite HL; now apply is_a_probability|].
  eapply tends_above_weaken;
    [apply (theorem_14 _ _ _ (theorem_21 covered))|easy|intros t; simpl; now rewrite <- same_chance].
  - intros y b H. now apply (visits_may_play covered Hanswers).
  - exists 1. intros t. generalize (same_chance t covered), (is_a_probability t covered), (success_at_range x). lra.
  - easy.
Qed.

Lemma upper_end s B : ties_upper given how W = true -> below_upper x B -> speaks_of UM (U.plays UC) c is_most s ->
  tends_below (chance_of s) B.
Proof.
  intros [Hserves _]%andb_prop HB Hs.
  destruct (served (s := s) Hserves playable) as [covered Hanswers]; [unfold T; now rewrite duty_is|].
  apply always_below. intros t. destruct HB as [<-|<-]; [now apply is_a_probability|]. rewrite <- same_chance by easy.
  apply (theorem_13 _ _ _ (theorem_19 covered _ t)); [|easy]. intros y b H.
  now apply (visits_may_play covered Hanswers).
Qed.

Lemma lemma_20 s t : is_turned = true -> playing UM s c -> Probability.so_far UM event c s t == 1 - chance_of s t.
Proof.
  intros E play. unfold plain_event. rewrite E. unfold is_turned in E. destruct event; try easy.
  unfold Probability.so_far, U.mean_after.
  rewrite (mean_linear (fun _ => 1) (fun r => indicator (Probability.is_success Probability.Ends (U.now r))) (-1)),
    (mean_constant_is play);
    [lra|]. intros r. now destruct U.now.
Qed.

Lemma by_both_ends L upper :
  (forall s, speaks_of UM (U.plays UC) c is_least s -> tends_above (chance_of s) (fst (turned L (number_of upper)))) ->
  (forall s, speaks_of UM (U.plays UC) c is_most s -> tends_below (chance_of s) (snd (turned L (number_of upper)))) ->
  Probability.brackets UM event UC c (Number L) upper.
Proof.
  assert (E : U.plays UC = T) by (unfold T; now rewrite duty_is). rewrite E. intros Hlower Hupper.
  assert (Hplaying : forall for_all s, speaks_of UM T c for_all s -> playing UM s c)
    by (intros [] s Hs; [now split|rewrite Hs; now apply own_is_covered]).
  assert (Hturned := lemma_20). unfold turned, is_least, is_most in *.
  apply (optimum_by_ends UC c _ _ E playable); intros s Hs.
  - destruct is_turned eqn:Eturned;
      [|unfold plain_event in Hlower; rewrite Eturned in Hlower; apply Hlower; now destruct U.goal].
    intros delta Hdelta. refine (eventually_weaken (Hupper s _ delta Hdelta) _); [now destruct U.goal|].
    intros t. rewrite (Hturned s t eq_refl (Hplaying _ s Hs)). simpl. lra.
  - destruct upper as [B|]; [|easy].
    destruct is_turned eqn:Eturned;
      [|unfold plain_event in Hupper; rewrite Eturned in Hupper; apply Hupper; now destruct U.goal].
    intros delta Hdelta. refine (eventually_weaken (Hlower s _ delta Hdelta) _); [now destruct U.goal|].
    intros t. rewrite (Hturned s t eq_refl (Hplaying _ s Hs)). simpl. lra.
Qed.
End Side.
End Ends.

Definition conditions model asked UC (W : proof curves) : list (string * bool) :=
  [("reading", is_some (Probability.everywhere asked) implies negb (is_some (second_side W)));
   ("claim-lower", is_number (U.lower UC))]%string
  ++ all_conditions model (U.start UC) (asked_duty asked UC) W (plain_conditions asked) (ties_lower asked UC)
  (ties_upper asked UC).

Theorem soundness model asked UC W : all_pass (conditions model asked UC W) = true -> Probability.holds model asked UC.
Proof.
  intros [Hown Hall]%all_pass_both. generalize (passed_in Hown "reading"), (passed_in Hown "claim-lower"). simpl.
  intros Hone Hfinite.
  edestruct (both_sides model (U.start UC) (asked_duty asked UC) W)
    as (Hplayable & given & how & w & [read ok rendered Eduty Estart]
    & Hlower & Hboth & given' & how' & w' & [read' ok' rendered' Eduty' Estart'] & Hupper);
    [unfold all_pass; now rewrite Hall|].
  set (model_as := written_of model (its_frame W)) in *. change model with (@UM model_as). split.
  - pose proof Hlower as [_ HL]%andb_prop. pose proof Hupper as [_ HB]%andb_prop. unfold plain_ends in HL, HB.
    destruct (U.lower UC) as [L|]; [|easy].
    apply (@by_both_ends asked UC given read model_as how rendered Eduty _ Hplayable); intros s.
    + apply (@lower_end asked UC given read model_as how rendered w ok Eduty _ Hplayable); rewrite <- ?Estart;
        [apply start_listed|easy|exact (@claimed_lower given read _ w ok _ HL)].
    + apply (@upper_end asked UC given' read' model_as how' rendered' w' ok' Eduty' _ Hplayable); rewrite <- ?Estart';
        [apply start_listed|easy|exact (@claimed_upper given' read' _ w' ok' _ HB)].
  - clear dependent given'. clear how' Eduty' w'. intros e c E Hplaying Hc. rewrite E in Hone.
    destruct (second_side W); [easy|].
    specialize (Hboth eq_refl). assert (Hx : running M (place false c) = true).
    { rewrite <- (mode_at_first c). now apply (now_running (own_is_covered c Hc)); [constructor|]. }
    destruct (close_everywhere (ok := ok) e _ E Hx) as (epsilon & -> & Hgap). apply running_iff in Hx as [Hq _]. right.
    set (L := value _ _) in Hgap at 2. exists (if is_turned asked then 1 - (L + epsilon) else L).
    apply (by_both_ends asked UC Eduty c Hc); intros s;
      [apply (lower_end asked UC (ok := ok))|apply (upper_end asked UC (ok := ok))];
      try easy; right; unfold turned; destruct is_turned; simpl; fold L; lra.
Qed.
