(* The first half of Theorem 25 of docs/certificate.md, for a total cost. An action is ruled out if the room in its
   inequality exceeds the gap between the two functions. *)
From ExactOCMDP Require Export CostEnds.

Section BestActions.
Context (asked : Cost.question) (UC : U.claim) {given : input} {model_as : written} {how : rendering} (w : witness).
Let W := its_bounds w.
Let ray_and_ranks := its_infinity w.
Let asking := asking_of asked w.
Local Existing Instances W ray_and_ranks asking.

Definition side_of_all : Q := if greatest then -1 else 1.
Definition f_of_all := if greatest then upper_f else lower_f.
Definition loses (x : configuration) (b : action) : bool :=
  finite lower_f x && finite upper_f x
  && (finite_after f_of_all x b implies scaled upper_f x - scaled lower_f x <? side_of_all * gain f_of_all cost x b).
Definition best_actions (listed : list (list Z * U.span)) : bool :=
  let g := for_strategy laid in
  Bool.eqb (is_most asked UC) greatest && Bool.eqb (is_least asked UC) (negb greatest)
  && (K + D <=? summit g)%Z && (stride g mod P =? 0)%Z && forallb (fun entry => span_inside g (snd entry)) listed
  && forallb (fun c => let x := place false c in
       forallb (fun a => negb (Cost.is_candidate listed c a) implies
                  match parts x a with [b] => loses (twin x) b | _ => false end) (offered_at c)) (cells g).

Context {read : well_read} {rendered_well : renders} {ok : passes} (duty_is : asked_of_it = asked_duty asked UC).

Lemma ruled_out {listed c a} : best_actions listed = true -> U.offered UM c a -> Cost.is_candidate listed c a = false ->
  is_most asked UC = greatest /\ is_least asked UC = negb greatest
  /\ exists b, parts (place false c) a = [b] /\ loses (twin (place false c)) b = true.
Proof.
  intros [[[[[?%eqb_prop ?%eqb_prop]%andb_prop ?]%andb_prop ?]%andb_prop Hspans]%andb_prop Hcells]%andb_prop Ha Hout.
  do 2 (split; [easy|]). destruct rendering_is_read as (Hframe & _ & _ & _ & Hfine). pose proof sizes. reflect.
  destruct (offered_cell Hframe _ (proj1 (grid_facts Hfine)) Ha) as (cell & u & Hcell & Hu & -> & Hoffered).
  assert (Htest := each (each Hcells Hcell) Hoffered). cbv beta zeta in Htest.
  replace (Cost.is_candidate listed cell a) with false in Htest.
  2: { rewrite <- Hout. apply existsb_same. intros entry Hentry.
  now rewrite (within_further _ Hu (each Hspans Hentry)). }
  unfold parts in *. destruct (in_the_cell false Hfine Hu) as (_ & Eplace & ->). cbn [negb] in Htest.
  destruct filter as [|b []]; try easy. exists b. split; [easy|]. rewrite <- Htest, Eplace. f_equal.
  destruct Hu as (_ & ? & Hdivides & [->|?]); [now rewrite raised_0|]. unfold twin. cbn [raised state level].
  rewrite wrap_further; try easy; [simpl; lia|]. apply (Z.divide_trans _ _ _) with (2 := Hdivides), Z.mod_divide; lia.
Qed.

Lemma margin_of x b : is_move true x b -> loses (twin x) b = true -> finite lower_f x = true /\ finite upper_f x = true
  /\ exists k, value upper_f x - value lower_f x < k
  /\ (finite_after f_of_all x b = true -> k <= room side_of_all f_of_all cost x b).
Proof.
  intros Hmove [[Hlower Hupper]%andb_prop Hloses]%andb_prop. pose proof Hmove as (Hx & Hb & _).
  rewrite twin_finite in Hlower, Hupper. rewrite twin_finite_after in Hloses by easy. do 2 (split; [easy|]).
  destruct finite_after eqn:Hafter; [|exists (value upper_f x - value lower_f x + 1); split; easy || lra].
  exists (room side_of_all f_of_all cost x b). split; [reflect|easy].
  assert (Hroom : side_of_all * gain f_of_all cost (twin x) b <= unit_of lower_f * room side_of_all f_of_all cost x b).
  { destruct upper_conditions as [[_ Habove] _]. assert (Hbelow : lower_tail = true) by exact (passed "lower-tail").
    unfold lower_tail, upper_tail, side_of_all, f_of_all in *. destruct greatest;
      [apply (at_tail_twin Hmove) in Habove as Htail|apply (at_tail_twin Hmove) in Hbelow as Htail];
      unfold where_finite in Htail;
      cbv beta in Htail; rewrite twin_finite, ?twin_finite_after, ?Hlower, ?Hupper, ?Hafter in Htail by easy;
      [now apply (twin_room _ upper_f)|now apply (twin_room _ lower_f)]. }
  generalize (twin_scaled_here lower_f x), (twin_scaled_here upper_f x). apply running_iff in Hx as [? _].
  rewrite !(scaled_value _ x) by easy. change (unit_of upper_f) with (unit_of lower_f). cbn [h lower_f upper_f]. intros.
  apply (Qmult_lt_l _ _ _ (unit_positive lower_f)). lra.
Qed.

Theorem theorem_25 listed c a : best_actions listed = true -> ties_lower asked UC given how w = true ->
  ties_upper asked UC given how w = true -> U.arrive UM c = U.Playing c -> U.playable UM c -> U.offered UM c a ->
  Cost.is_candidate listed c a = false -> Cost.is_worse UM asked UC c a.
Proof.
  intros Hbest Hbelow Habove Hplaying playable Ha Hout.
  destruct (ruled_out Hbest Ha Hout) as (Emost & Eleast & b & Eparts & Hloses).
  assert (Hmove : is_move true (place false c) b).
  { apply enabled_is_move; [apply (offered_inside framed_well Ha)|].
    apply (filter_In (fun b => origin b =? U.number a)%Z).
    fold (parts (place false c) a). rewrite Eparts. now left. }
  destruct (margin_of _ b Hmove Hloses) as (Hlower & Hupper & k & Hgap & Hroom).
  destruct Hmove as ([Hq _]%running_iff & _).
  assert (Hrival : forall s, is_covered s c -> is_bounded_by c side_of_all f_of_all s -> s [] c = [(1, a)] ->
    tends_above (fun t => side_of_all * Cost.total UM asked c (sign asked UC) s t)
    (side_of_all * value f_of_all (place false c) + k)).
  { intros s covered Hbound Ea.
    apply (with_room asked UC duty_is c 1 k covered Hbound), (first_step covered _ _ a); try easy.
    - intros y b'. apply Hbound.
    - rewrite Eparts. intros b' [<-|[]] Hvisit. now apply Hroom, Hbound. }
  set (L := value lower_f (place false c) + if greatest then 0 else k).
  set (B := value upper_f (place false c) - if greatest then k else 0).
  exists (if is_turned asked UC then - B else L), (if is_turned asked UC then - L else B).
  split; [unfold L, B; destruct is_turned, greatest; lra|]. unfold side_of_all, f_of_all in Hrival.
  apply (by_both_ends asked UC duty_is c playable); intros s Hs Hfirst; [intros Hall Hfinite|].
  - destruct (lower_bound asked UC w duty_is c playable Hq s) as [covered Hbound]; try easy.
    enough (H : tends_above (fun t =>
      1 * Cost.total UM asked c (sign asked UC) s t) (1 * value lower_f (place false c) + if greatest then 0 else k))
      by (unfold turned, L; destruct is_turned; simpl; apply (tends_above_weaken _ _ _ _ H); intros; lra).
    destruct greatest; [exact (without_room asked UC duty_is c covered Hbound)|auto].
  - destruct (upper_bound asked UC w duty_is c playable Hq s) as (covered & Htime & Hbound); try easy.
    enough (H : tends_above (fun t =>
      -1 * Cost.total UM asked c (sign asked UC) s t) (-1 * value upper_f (place false c) + if greatest then k else 0))
      by (unfold turned, B; destruct is_turned; (split; [easy|]); apply (turned_over _ _ _ H); lra).
    destruct greatest; [auto|exact (without_room asked UC duty_is c covered Hbound)].
Qed.
End BestActions.
