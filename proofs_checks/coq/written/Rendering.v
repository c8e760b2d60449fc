(* Lemma 18 of docs/certificate.md and the first half of Theorem 21: what the conditions on a rendering say of each
   action at each level. *)
From ExactOCMDP Require Export RenderingChecker Flows.

Class renders {given : input} {model_as : written} {how : rendering} : Prop :=
  is_rendered : failed rendering_conditions = [].

Lemma cancelled entries x (f : mark -> Q) :
  cancels entries = true -> sum entries (fun e => evaluate (fst e) x * f (snd e)) == 0.
Proof.
  set (worth l := sum l (fun e => evaluate (fst e) x * f (snd e))).
  assert (Habsorb : forall e l, worth (absorb e l) == worth (e :: l)).
  { intros e. unfold worth. induction l as [|[p k] l IH]; [easy|]. cbn [absorb].
    destruct (_ && _) eqn:E; simpl in *; [|lra].
    apply andb_prop in E as [?%same_is ?%eqb_prop].
    replace (snd e) with k by now destruct k, e as [? []]; simpl in *; f_equal.
    rewrite evaluate_add. lra. }
  intros H. transitivity (worth (fold_right absorb [] entries)).
  - clear H. induction entries as [|e l IH]; [easy|]. cbn [fold_right]. rewrite Habsorb. unfold worth in *. simpl in *.
    lra.
  - rewrite <- (sum_zero (fold_right absorb [] entries)). apply sum_eq. intros e ->%(each H)%(evaluate_zero _ x). lra.
Qed.

Lemma settled_running x : (1 <= level x)%Z -> settled x = x.
Proof. unfold settled. now intros ->%Z.leb_le. Qed.

Lemma settled_same x y : settled x = settled y -> (1 <= level y)%Z -> x = y.
Proof. intros E Hy. rewrite (settled_running y Hy) in E. unfold settled in E. destruct Z.leb; [easy|]. now subst y. Qed.

Lemma next_raised u x o : next (raised u x) o = raised u (next x o).
Proof. unfold next, raised. simpl. f_equal. lia. Qed.

Lemma raised_0 x : raised 0 x = x.
Proof. unfold raised. destruct x. simpl. now rewrite Z.add_0_r. Qed.

Section Rendering.
Context {given : input} {read : well_read} {model_as : written} {how : rendering} {ok : renders}.
Implicit Types (c x y : configuration) (a : U.action) (b : action) (switched : bool) (g : grid).
Let passed := passed_in is_rendered.

Lemma rendering_is_read :
  frame_fits = true /\ (1 <= copies laid)%Z /\ (forall b, In b (actions M) -> In (source b) (states M))
  /\ covers_the_plain (for_numbers laid) = true /\ covers_the_plain (for_strategy laid) = true.
Proof.
  assert (H : rendering_reading = true) by exact (passed "reading"). unfold rendering_reading in H.
  repeat (apply andb_prop in H as [H ?]).
  repeat split; try easy; [unfold frame_fits; now rewrite H|now apply Z.leb_le|].
  intros b Hb. eapply among_is, (each (test := fun b => among (states M) (source b))); eassumption.
Qed.

Lemma framed_well : frame_fits = true.
Proof. apply rendering_is_read. Qed.

Lemma grid_facts {g} : covers_the_plain g = true ->
  grid_fits g = true /\ (1 <= stride g /\ G + D <= summit g /\ (copies laid | stride g))%Z.
Proof.
  intros [[Hg ?]%andb_prop ?]%andb_prop. split; [easy|]. destruct rendering_is_read as (_ & ? & _).
  unfold grid_fits in Hg.
  reflect. repeat split; try easy. apply Z.mod_divide; lia.
Qed.

Lemma enabled_is_move x b : (1 <= level x)%Z -> In b (enabled_at x) -> is_move true x b.
Proof.
  intros ? [Hb Henabled]%in_enabled_at. apply any_move; try easy. apply running_iff. split; [|easy].
  apply enabled_iff in Henabled as [<- _]. now apply rendering_is_read.
Qed.

Lemma locate_raised switched q j u : (copies laid | u)%Z -> locate switched q (j + u) = raised u (locate switched q j).
Proof.
  intros [n ->]. destruct rendering_is_read as (_ & ? & _). unfold locate, raised. now rewrite Z.mod_add by lia.
Qed.

Lemma place_further switched c u : (1 <= depth c -> 0 <= u -> (copies laid | u) ->
  place switched (further c u) = raised u (place switched c))%Z.
Proof. intros. unfold place. destruct (further_side c u) as [-> ->]; [easy..|]. now apply locate_raised. Qed.

Lemma enabled_at_raised x u : (0 <= u -> u = 0 \/ G <= level x -> enabled_at (raised u x) = enabled_at x)%Z.
Proof. intros ? [->|?]; [now rewrite raised_0|]. destruct x. apply enabled_at_tail; simpl in *; lia. Qed.

Lemma helper_raised switched x u : (copies laid | u)%Z -> helper_at switched (raised u x) = helper_at switched x.
Proof.
  intros Hu. unfold helper_at. induction (helpers laid) as [|k others IH]; [easy|]. cbn [find]. rewrite IH.
  cbn [raised level].
  rewrite locate_raised by easy. unfold same. simpl. now rewrite !Z.eqb_refl.
Qed.

Lemma in_the_cell {g c u} switched : covers_the_plain g = true -> stands_for g c u ->
  (copies laid | u)%Z /\ place switched (further c u) = raised u (place switched c)
  /\ enabled_at (place switched (further c u)) = enabled_at (place switched c).
Proof.
  intros (_ & ? & ? & Hcopies)%grid_facts (? & ? & Hu%(Z.divide_trans _ _ _ Hcopies) & ?). pose proof sizes.
  rewrite place_further by easy. repeat (split; [easy|]). apply enabled_at_raised; simpl; lia.
Qed.

Definition is_mode switched : Prop := switched = true -> U.switches T = true.

Lemma mode_listed switched : is_mode switched -> In switched modes.
Proof. unfold is_mode, modes. destruct switched, U.switches; simpl; intuition discriminate. Qed.

Lemma mode_stays switched c : is_mode switched -> is_mode (mode_after switched c).
Proof. unfold is_mode, mode_after. destruct switched, U.switches; simpl; intuition. Qed.

Lemma tested_cell {g test switched cell a} : each_cell g test = true -> In cell (cells g) -> In a (offered_at cell) ->
  is_mode switched -> test switched cell = true.
Proof. intros H Hcell%(each H) Ha Hmode%mode_listed. destruct offered_at; [easy|]. exact (each Hcell Hmode). Qed.

(** * Helpers *)

Inductive glides : configuration -> list (configuration * action) -> configuration -> Prop :=
| arrived x y : settled x = settled y -> glides x [] y
| one_free_step x b o steps y : running M x = true -> enabled_at x = [b] -> outcomes b = [o] -> chance o == 1 ->
    price x b == 0 -> duration b == 0 -> glides (next x o) steps y -> glides x ((x, b) :: steps) y.

Fixpoint way (n : nat) x : list (configuration * action) :=
  match n, enabled_at x with
  | S fewer, b :: _ => (x, b) :: match outcomes b with o :: _ => way fewer (next x o) | [] => [] end
  | _, _ => []
  end.
Definition detour switched x : list (configuration * action) :=
  match helper_at switched x with
  | Some k => way (Z.to_nat (distance_to (depth (sets_to k)) (level x))) x
  | None => []
  end.

Lemma helper_steps switched k j : is_mode switched -> In k (helpers laid) -> (sound_from k <= j)%Z ->
  helper_step switched k j = true.
Proof.
  intros Hmode%mode_listed [Hsizes Hsteps]%(each (passed "written-set"))%andb_prop ?. apply (each Hsteps) in Hmode.
  reflect.
  destruct rendering_is_read as (_ & _ & _ & (_ & ? & ? & Hcopies)%grid_facts & _). pose proof sizes.
  destruct (wrap_cases (summit (for_numbers laid)) (stride (for_numbers laid)) j) as (u & Hu); [easy|]. cbv zeta in Hu.
  remember (wrap _ _ j) as low eqn:E in Hu. clear E.
  destruct Hu as (-> & ? & Hu%(Z.divide_trans _ _ _ Hcopies) & ? & Hfar).
  assert (Hlow : helper_step switched k low = true) by (apply (each Hmode), in_range; lia).
  destruct Hfar as [->|?]; [now rewrite Z.add_0_r|].
  unfold helper_step, distance_to in *. rewrite !(proj2 (Z.ltb_lt (depth _) _)) in * by lia.
  rewrite (proj2 (Z.eqb_neq _ 1)) in Hlow by lia. rewrite (proj2 (Z.eqb_neq _ 1)) by lia.
  rewrite Z.add_sub_swap, !locate_raised, enabled_at_raised by (simpl; easy || lia).
  destruct enabled_at as [|b []]; try easy. destruct (outcomes b) as [|o []]; try easy.
  apply andb_prop in Hlow as [-> Hsame%same_is].
  apply settled_same in Hsame; [|simpl; lia]. rewrite next_raised, Hsame. apply same_self.
Qed.

Lemma detour_glides switched x : is_mode switched ->
  (forall k, helper_at switched x = Some k -> (sound_from k <= level x)%Z) ->
  glides x (detour switched x) (resolved switched x)
  /\ (Z.of_nat (length (detour switched x)) + Z.max 0 (level (resolved switched x))
      <= Z.max 0 (level x) + 2 * summit (for_numbers laid))%Z.
Proof.
  intros Hmode Hsound. destruct rendering_is_read as (_ & _ & _ & (_ & _ & ? & _)%grid_facts & _). pose proof sizes.
  unfold detour, resolved. destruct (helper_at switched x) as [k|] eqn:E; [|split; [now constructor|simpl length; lia]].
  apply find_some in E as [Hk Hx%same_is]. specialize (Hsound k eq_refl).
  assert (Hsteps := fun j => helper_steps switched k j Hmode Hk).
  apply (each (passed "written-set")), andb_prop in Hk as [Hk _]. reflect. unfold helper_step in Hsteps.
  change (level (place switched (sets_to k))) with (depth (sets_to k)). set (m := depth (sets_to k)) in *.
  assert (Hway : forall n j, (sound_from k <= j)%Z -> distance_to m j = Z.of_nat (S n) ->
    let y := locate switched (helper_name k) j in glides y (way (S n) y) (place switched (sets_to k))
    /\ length (way (S n) y) = S n).
  { induction n as [n IH] using lt_wf_ind. intros j Hj Hdistance y. assert (Hstep := Hsteps j Hj). fold y in Hstep.
    cbn [way].
    destruct (enabled_at y) as [|b []] eqn:Eb; try easy. destruct (outcomes b) as [|o []] eqn:Eo; try easy.
    apply andb_prop in Hstep as [[[? Hfree]%andb_prop ?]%andb_prop Hsame%same_is]. reflect.
    destruct (enabled_is_move y b) as (Hy & Hb & _); [simpl; lia|rewrite Eb; now left|].
    assert (Hrest : glides (next y o) (way n (next y o)) (place switched (sets_to k)) /\ length (way n (next y o)) = n).
    { destruct n as [|n]; [rewrite Hdistance in Hsame; split; [now constructor|easy]|].
      rewrite (proj2 (Z.eqb_neq _ _)) in Hsame by lia. unfold distance_to in Hdistance.
      apply settled_same in Hsame as ->; [apply IH; [lia| |unfold distance_to]|simpl];
        destruct (Z.ltb_spec m j); try lia; destruct Z.ltb eqn:?; reflect; lia. }
    split; [|simpl; now rewrite (proj2 Hrest)]. apply (one_free_step y b o); try easy; [|now apply evaluate_zero].
    destruct (formed b Hb) as (_ & _ & Hsum). rewrite Eo in Hsum. simpl in Hsum. lra. }
  assert (Hrange : (1 <= distance_to m (level x) <= level x + m + 1 - Z.min 0 m)%Z)
    by (unfold distance_to; destruct (Z.ltb_spec m (level x)); lia).
  destruct (Z.to_nat (distance_to m (level x))) as [|n] eqn:En; [lia|].
  destruct (Hway n (level x)) as [? Hlength]; [lia..|].
  rewrite Hx in *. split; [easy|lia].
Qed.

(** * One action at one level *)

Definition in_scope switched c a : Prop :=
  is_mode switched /\ U.offered UM c a /\ (own_only laid = true -> U.choice UM T switched c = Some a).
Definition share x a b : Q :=
  evaluate (portion b) (counter x) / sum (parts x a) (fun b => evaluate (portion b) (counter x)).
Definition mixture x a (g : action -> Q) : Q := sum (parts x a) (fun b => share x a b * g b).
Definition at_aim (f : configuration -> Q) switched c o : Q :=
  match aim c o with Some y => f (place (mode_after switched c) y) | None => 0 end.

Record stands_in switched c a : Prop := {
  kept_between : 0 < U.kept (discounted asked_of_it) c a <= 1;
  shares_nonneg : forall b, In b (parts (place switched c) a) -> 0 <= share (place switched c) a b;
  shares_sum : sum (parts (place switched c) a) (share (place switched c) a) == 1;
  same_cost : mixture (place switched c) a (price (place switched c))
  == due (discounted asked_of_it) (charged asked_of_it) c a;
  same_time : is_timed asked_of_it = true -> mixture (place switched c) a duration == U.duration c a;
  same_landings : forall f, (forall x, f (settled x) == f x) ->
    mixture (place switched c) a (fun b => mean (place switched c) b (fun x => f (resolved (mode_after switched c) x)))
    == U.kept (discounted asked_of_it) c a * sum (U.outcomes a) (fun o => U.chance c a o * at_aim f switched c o);
  sound_entries : forall b o k, In b (parts (place switched c) a) -> In o (outcomes b) ->
    helper_at (mode_after switched c) (next (place switched c) o) = Some k ->
    (sound_from k <= level (next (place switched c) o))%Z }.

Section Cell.
Context {switched c a u} (Hu : stands_for (for_numbers laid) c u).
Let g := for_numbers laid.
Let x := place switched (further c u).
Let t := inject_Z u.
Let sum_of_portions := sum (parts x a) (fun b => evaluate (portion b) (counter x)).
Let fine : covers_the_plain g = true := proj1 (proj2 (proj2 (proj2 rendering_is_read))).

Lemma same_parts : own_parts switched c a = parts x a.
Proof. unfold own_parts, parts, x. now destruct (in_the_cell switched fine Hu) as (_ & _ & ->). Qed.

Lemma plain_along_is p : evaluate (plain_along c p) t == evaluate p (counter x).
Proof.
  unfold x, plain_along, counter. destruct (in_the_cell switched fine Hu) as (_ & -> & _).
  cbn [raised place locate level].
  destruct is_far eqn:E; [now rewrite evaluate_shift, inject_Z_plus|]. rewrite (at_the_cell _ _ _ Hu E), Z.add_0_r.
  simpl. lra.
Qed.

Lemma portions_along number : evaluate (snd (mixed switched c a number)) t == sum_of_portions.
Proof. cbn [mixed snd]. rewrite same_parts, evaluate_add_all. apply sum_eq. intros. apply plain_along_is. Qed.

Lemma mixture_is h : mixture x a h
  == sum (parts x a) (fun b => evaluate (portion b) (counter x) * h b) / sum_of_portions.
Proof. unfold mixture, share, Qdiv. rewrite <- weighted_constant. apply sum_eq. intros. fold sum_of_portions. lra. Qed.

Lemma mixed_is number : denotes t (mixed switched c a number) (mixture x a (fun b => evaluate (number b) (counter x))).
Proof.
  eapply denotes_same; [|apply mixture_is]. apply denotes_quotient; [|apply (portions_along number)].
  rewrite same_parts, evaluate_add_all. apply sum_eq. intros. now rewrite evaluate_multiply, !plain_along_is.
Qed.

Context (mode_is : mode_after switched (further c u) = mode_after switched c).
Variables (f : configuration -> Q) (ended_alike : forall x, f (settled x) == f x).
Let at_mark (k : mark) : Q := f (if fst k then raised u (snd k) else snd k).

Lemma users_landing o : keeps_away g 1 c o = true ->
  at_aim f switched (further c u) o
  == match aim c o with
     | Some y => at_mark (moves_along g c o, settled (place (mode_after switched c) y))
     | None => 0
     end.
Proof.
  intros [E Hfar]%(aim_further 1 o Hu); [|easy]. unfold at_aim, at_mark. rewrite E, mode_is. fold g in Hfar |- *.
  destruct (aim c o) as [y|]; [|easy]. cbn [option_map fst snd]. destruct moves_along; [|now rewrite ended_alike].
  specialize (Hfar y eq_refl eq_refl).
  rewrite settled_running, place_further; easy || apply Hu || apply (in_the_cell switched fine Hu).
Qed.

Lemma plain_landing b o : In b (parts x a) -> In o (outcomes b) ->
  f (resolved (mode_after switched (further c u)) (next x o))
  == at_mark (mark_of switched c (next (place switched c) o)).
Proof.
  intros [[Hb _]%in_enabled_at _]%filter_In [_ ?]%(shape_of b Hb). unfold x, at_mark, mark_of, resolved.
  destruct (in_the_cell switched fine Hu) as (Hcopies & -> & _), (grid_facts fine) as (_ & _ & ? & _). pose proof sizes.
  rewrite next_raised, mode_is, helper_raised by easy. cbn [fst snd].
  destruct helper_at; cbn [is_some negb]; [now rewrite andb_false_r, ended_alike|]. rewrite andb_true_r.
  destruct is_far eqn:E; [|now rewrite (at_the_cell _ _ _ Hu E), raised_0, ended_alike].
  apply Z.leb_le in E. rewrite settled_running; [easy|]. unfold g in *. simpl. lia.
Qed.

Lemma landings_agree kept : written_move switched c a = true -> ~ sum_of_portions == 0 ->
  ~ U.whole (further c u) a == 0 ->
  let fraction := kept_along (discounted asked_of_it) g c a (whole_along g c a) in
  ~ evaluate (snd fraction) t == 0 -> denotes t fraction kept ->
  mixture x a (fun b => mean x b (fun y => f (resolved (mode_after switched (further c u)) y)))
  == kept * sum (U.outcomes a) (fun o => U.chance (further c u) a o * at_aim f switched (further c u) o).
Proof.
  intros [[Haway Hcancels%(cancelled _ t at_mark)]%andb_prop _]%andb_prop ? Hwhole fraction Hbottom Hkept.
  specialize (Hkept Hbottom). unfold landings in Hcancels. fold g fraction in Hcancels.
  destruct fraction as [top bottom].
  cbn [fst snd] in Hkept, Hbottom. rewrite sum_app, !sum_flat_map in Hcancels. set (W := U.whole (further c u) a) in *.
  rewrite (sum_eq (U.outcomes a) _ (fun o => kept * evaluate bottom t * sum_of_portions * W
    * (U.chance (further c u) a o * at_aim f switched (further c u) o))), sum_times in Hcancels.
  2: { intros o Ho. rewrite (users_landing o (each Haway Ho)). destruct (aim c o); cbn [sum fold_right fst snd]; [|lra].
       rewrite !evaluate_multiply, (portions_along cost), <- Hkept. unfold t, g. rewrite (along_is _ Hu).
       unfold U.chance. fold W. now field. }
  rewrite same_parts, (sum_eq (parts x a) _ (fun b => - (evaluate bottom t * W) * (evaluate (portion b) (counter x)
    * mean x b (fun y => f (resolved (mode_after switched (further c u)) y))))), sum_times in Hcancels.
  2: { intros b Hb. rewrite sum_map. unfold mean. rewrite <- !sum_times. apply sum_eq. intros o Ho. cbn [fst snd].
       rewrite (plain_landing b o Hb Ho), evaluate_times, !evaluate_multiply, plain_along_is.
       unfold t, g. rewrite (whole_along_is a Hu). fold W. lra. }
  rewrite mixture_is. apply (Qmult_inj_r _ _ _ Hbottom), (Qmult_inj_r _ _ _ Hwhole), (Qmult_inj_r _ _ sum_of_portions);
    [easy|].
  assert (Hfield : forall q, q / sum_of_portions * evaluate bottom t * W * sum_of_portions == q * evaluate bottom t * W)
    by (intros; now field).
  rewrite Hfield. lra.
Qed.
End Cell.

(* Lemma 18. Each weight is the sum of t^k times its coefficients, and so are T and R. *)
Lemma lemma_18 switched c a : in_scope switched c a -> ~ U.whole c a == 0 -> stands_in switched c a.
Proof.
  intros (Hmode & Ha & Hown) Hwhole. destruct rendering_is_read as (Hframe & _ & _ & Hfine & _).
  assert (Hreading : rendering_reading = true) by exact (passed "reading").
  do 3 apply andb_prop in Hreading as [Hreading _]. apply andb_prop in Hreading as [[_ Hterms]%andb_prop Htable].
  destruct (offered_cell Hframe _ (proj1 (grid_facts Hfine)) Ha) as (cell & u & Hcell & Hu & -> & Hoffered).
  assert (Htested : forall {test}, each_rendered test = true -> test switched cell a = true).
  { intros test H. apply (each (tested_cell H Hcell Hoffered Hmode)). unfold rendered. destruct own_only; [|easy].
    rewrite <- (choice_further switched Htable Hu), Hown by easy. now left. }
  assert (Hlater : mode_after switched (further cell u) = mode_after switched cell).
  { unfold mode_after. destruct U.switches; [|easy]. rewrite orb_true_r in Htable.
    apply andb_prop in Htable as [[[_ Hheight]%andb_prop _]%andb_prop _].
    now rewrite (proj1 (beyond_inside _ Hu Hheight)). }
  destruct (andb_prop _ _ (Htested _ (passed "written-cover"))) as [Hsigns Hsum],
    (andb_prop _ _ (Htested _ (passed "written-numbers"))) as [Hcost Htime].
  assert (Hmove := Htested _ (passed "written-move")). assert (Hsuits := Htested _ (passed "written-time")).
  cbv beta in Hsuits.
  assert (Hx := outwards_nonneg _ _ Hu). assert (Hwhole_is := whole_along_is a Hu).
  destruct (kept_along_is _ _ _ _ _ Hu Hsuits Hwhole_is Hwhole) as (? & ? & ?).
  apply (fun H => definite_value _ _ H Hx) in Hsum. rewrite (portions_along Hu) in Hsum.
  rewrite (same_parts Hu) in Hsigns.
  assert (Hportion : forall b, In b (parts (place switched (further cell u)) a) ->
    0 <= evaluate (portion b) (counter (place switched (further cell u)))).
  { intros b Hb. rewrite <- (plain_along_is Hu). now apply nonnegative_value; [apply (each Hsigns)|]. }
  split; [now split|..].
  - intros b Hb. apply Qmult_le_0_compat; [auto|now apply Qinv_le_0_compat, sum_nonneg].
  - unfold share, Qdiv. rewrite weighted_constant. now apply Qmult_inv_r.
  - symmetry. apply (agree_same _ _ _ _ _ Hcost Hx); [now apply due_along_is|apply (mixed_is Hu)].
  - intros E. rewrite E in Htime. symmetry. apply (agree_same _ _ _ _ _ Htime Hx); [now apply share_along|].
    eapply denotes_same; [apply (mixed_is Hu)|]. apply sum_eq. intros. simpl. lra.
  - intros f ?. now apply (landings_agree Hu).
  - intros b o k Hb Ho. rewrite <- (same_parts Hu) in Hb. apply andb_prop in Hmove as [_ Hsound].
    assert (Henters := each (each Hsound Hb) Ho). unfold enters_soundly in Henters.
    destruct (in_the_cell switched Hfine Hu) as (? & -> & _). rewrite Hlater, next_raised, helper_raised by easy.
    intros E.
    rewrite E in Henters. destruct Hu as (_ & ? & _). reflect. cbn [raised level]. lia.
Qed.

(** * Strategies and choices *)

Lemma alone_is x a b : is_alone x a b = true -> In b (enabled_at x) -> parts x a = [b].
Proof.
  intros [Horigin Hlength]%andb_prop Hb. assert (Hin : In b (parts x a)) by now apply filter_In.
  destruct (parts x a) as [|? []]; try easy. now destruct Hin as [->|[]].
Qed.

Lemma own_choice {switched c some} : is_mode switched -> U.offered UM c some ->
  exists a, U.choice UM T switched c = Some a /\ U.offered UM c a
  /\ (same_strategy laid = true -> forall b, In b (parts (place switched c) a) ->
  In b (moves false (place switched c))).
Proof.
  intros Hmode Hsome. destruct rendering_is_read as (Hframe & _ & _ & _ & Hfine), (offered_inside Hframe Hsome)
    as [_ Hdepth].
  destruct (andb_prop _ _ (passed "reading")) as [[_ Htable]%andb_prop Hplain], (grid_facts Hfine) as (Hgrid & _).
  destruct (offered_cell Hframe _ Hgrid Hsome) as (cell & u & Hcell & Hu & -> & Hoffered).
  assert (Htest := tested_cell (passed "written-strategy") Hcell Hoffered Hmode). unfold strategy_rendered in Htest.
  rewrite (choice_further switched Htable Hu). destruct (U.choice UM T switched cell) as [a|] eqn:E; [|easy].
  apply andb_prop in Htest as [? Htest]. exists a. split; [easy|]. split.
  - apply in_offered_at. rewrite (offered_further Hgrid Hu). apply in_offered_at. split; [|easy]. unfold U.choice in E.
    destruct find; [|easy]. now apply find_some in E.
  - intros Esame b Hb. rewrite Esame in Htest, Hplain. reflect.
    destruct (in_the_cell switched Hfine Hu) as (_ & Eplace & Eenabled).
    assert (Hplayed : played (place switched (further cell u)) = played (place switched cell)).
    { pose proof sizes. rewrite Eplace. destruct Hu as (_ & ? & Hdivides & [->|?]); [now rewrite raised_0|].
      unfold played, choice. cbn [height period raised state level]. rewrite wrap_further; try easy; [simpl; lia|].
      apply (Z.divide_trans _ _ _) with (2 := Hdivides), Z.mod_divide; lia. }
    destruct (enabled_is_move (place switched (further cell u)) b)
      as [(own & Eown & Hown%in_enabled_at)%chosen_enabled _];
      [easy|now apply filter_In in Hb|].
    rewrite <- played_is in Eown. unfold moves. rewrite Eown. rewrite <- Hplayed, Eown in Htest. unfold parts in Hb.
    rewrite Eenabled in Hown, Hb. now rewrite <- (alone_is _ _ _ Htest Hown).
Qed.

Lemma choices_tested : same_actions laid = true -> own_only laid = false
  /\ each_cell (for_numbers laid) nothing_added = true.
Proof.
  assert (H : (same_actions laid implies negb (own_only laid) && each_cell (for_numbers laid) nothing_added) = true)
    by exact (passed "written-choices").
  intros E. rewrite E in H. now reflect.
Qed.

Lemma is_the_users {switched c some b} : same_actions laid = true -> is_mode switched -> U.offered UM c some ->
  In b (enabled_at (place switched c)) -> exists a, U.offered UM c a /\ parts (place switched c) a = [b].
Proof.
  intros [_ H]%choices_tested Hmode Hsome.
  destruct rendering_is_read as (Hframe & _ & _ & Hfine & _), (grid_facts Hfine) as (Hgrid & _).
  destruct (offered_cell Hframe _ Hgrid Hsome) as (cell & u & Hcell & Hu & -> & Hoffered). unfold parts.
  destruct (in_the_cell switched Hfine Hu) as (_ & _ & ->). intros Hb.
  destruct (proj1 (existsb_exists _ _) (each (tested_cell H Hcell Hoffered Hmode) Hb)) as (a & Ha & Halone). exists a.
  rewrite <- in_offered_at, (offered_further Hgrid Hu). split; [easy|]. apply alone_is; [now destruct Z.eqb|easy].
Qed.
End Rendering.
