(* Lemmas 12 and 15 of docs/certificate.md: what the conditions on the two functions say at all levels. *)
From ExactOCMDP Require Export ProbabilityChecker Flows.

Section Curves.
Context {given : input} {read : well_read} {asks : asking} {W : curves}.
Implicit Types (c : configuration) (a : action) (f : curve).

Definition fades f : Prop := forallb (ratio_range f) checked = true.

Lemma same_place f c x : column x = column c -> (K <=? level x)%Z = (K <=? level c)%Z ->
  in_table f x = in_table f c /\ limit f x = limit f c /\ ratio f x = ratio f c /\ distance f x = distance f c.
Proof. unfold distance, limit, ratio, in_table. now intros -> ->. Qed.

Lemma twin_place f c : in_table f (twin c) = in_table f c /\ limit f (twin c) = limit f c
  /\ ratio f (twin c) = ratio f c /\ distance f (twin c) = distance f c.
Proof.
  apply same_place; [apply column_of_twin|]. pose proof sizes. destruct (twin_cases c) as [[_ ->]|?]; [easy|].
  now rewrite !(proj2 (Z.leb_le _ _)) by lia.
Qed.

Lemma ratio_between f c : fades f -> running M c = true -> 0 < ratio f c < 1.
Proof.
  intros Hf H%twin_checked%(each Hf). unfold ratio_range in H. destruct (twin_place f c) as (_ & _ & <- & _).
  now reflect.
Qed.

Lemma curve_is f c : (1 <= level c)%Z -> curve_at f c == limit f c + term f c.
Proof. unfold curve_at, term. intros ->%Z.leb_le. destruct (_ =? _) eqn:E; [reflect; rewrite E|]; lra. Qed.

Lemma entry_to_limit f c : fades f -> running M c = true ->
  exists x, 0 < x <= 1 /\ curve_at f c == x * in_table f c + (1 - x) * limit f c.
Proof.
  intros Hf Hc. exists (power (ratio f c) (Z.to_nat (periods c))). pose proof (ratio_between f c Hf Hc).
  split; [apply power_le_1; lra|]. rewrite curve_is by now apply running_iff in Hc. unfold term, distance. lra.
Qed.

(** * Lemma 12 *)

Definition lifted (n : nat) c := At (state c) (level c + Z.of_nat n * P).

Lemma lifted_twin c :
  in_last_period c = false /\ twin c = c \/ in_last_period c = true /\ exists n, c = lifted n (twin c).
Proof.
  unfold in_last_period. pose proof sizes.
  destruct (twin_cases c) as [[?%Z.leb_gt ?]|(? & ? & n & E)]; [now left|right].
  split; [apply Z.leb_le; lia|]. exists (Z.to_nat n). unfold lifted. rewrite Z2Nat.id, <- E by nia. now destruct c.
Qed.

Lemma next_lifted n c o : next (lifted n c) o = lifted n (next c o).
Proof. unfold next, lifted. simpl. f_equal. lia. Qed.

Lemma lifted_place f n c : (K <= level c)%Z ->
  limit f (lifted n c) = limit f c /\ curve_at f (lifted n c) == limit f c + term f c * power (ratio f c) n.
Proof.
  intros. pose proof sizes. rewrite curve_is by (simpl; nia). unfold term.
  destruct (same_place f c (lifted n c)) as (_ & -> & -> & ->).
  - unfold column, wrap. simpl. rewrite !(proj2 (Z.ltb_ge _ K)), Z.add_sub_swap, Z.mod_add by nia. easy.
  - simpl. now rewrite !(proj2 (Z.leb_le _ _)) by nia.
  - split; [easy|]. unfold periods. cbn [lifted level]. assert (0 <= (level c - K) / P)%Z by (apply Z.div_pos; lia).
    rewrite Z.add_sub_swap, Z.div_add, Z2Nat.inj_add, Nat2Z.id, power_plus by lia. lra.
Qed.

Lemma surplus_is g c a : surplus g c a == prize a * certain + mean c a g - g c.
Proof.
  unfold surplus, touched, mean. rewrite plus_lcm_is_plus, sum_lcm_is_sum.
  induction (outcomes a); simpl in *; lra.
Qed.

Lemma faded_terms sign f n weighted :
  faded (terms sign f weighted) n == sum weighted (fun '(p, x) => sign * p * (term f x * power (ratio f x) n)).
Proof.
  induction weighted as [|[p x] rest IH]; [easy|]. cbn [terms sum fold_right]. fold (terms sign f rest).
  unfold sum in IH. destruct (_ =? _) eqn:E; rewrite ?faded_insert, IH; [reflect; unfold term at 2; rewrite E|]; lra.
Qed.

Lemma terms_descend sign f weighted :
  (forall p x, In (p, x) weighted -> 0 < ratio f x < 1) -> descending 1 (terms sign f weighted).
Proof.
  induction weighted as [|[p x] rest IH]; simpl; intros H; [easy|]. assert (0 < ratio f x < 1) by eauto.
  destruct (_ =? _); [|apply descending_insert; [lra|]]; eauto.
Qed.

Lemma surplus_lifted sign f n c a : In a (actions M) -> (K + D <= level c)%Z ->
  sign * surplus (curve_at f) (lifted n c) a == sign * surplus (limit f) c a + faded (terms sign f (touched c a)) n.
Proof.
  intros Ha ?. pose proof sizes. rewrite !surplus_is, faded_terms, (proj2 (lifted_place f n c ltac:(lia))).
  assert (Hnext : forall o, In o (outcomes a) -> (K <= level (next c o))%Z)
    by (intros o Ho; now apply (running_in_the_tail c a)).
  unfold mean, touched. induction (outcomes a) as [|o rest IH]; cbn [map sum fold_right In] in *; [lra|].
  rewrite next_lifted, (proj2 (lifted_place f n (next c o) ltac:(auto))). specialize (IH ltac:(auto)). unfold sum in *.
  lra.
Qed.

(* The function f of the page. *)
Definition value f c : Q := / certain * curve_at f c.

Lemma certain_value f c : curve_at f c == certain * value f c.
Proof. unfold value. now field. Qed.

Lemma value_alive f c : In (state c) (states M) -> value f c == alive M (value f) c + success_at c.
Proof.
  intros Hq%listed_iff. unfold alive, running, value, curve_at, success_at. rewrite Hq.
  destruct (Z.leb_spec 1 (level c)); simpl; [|now field]. rewrite (proj2 (Z.leb_gt _ _)), andb_false_r by lia. simpl.
  lra.
Qed.

Lemma lemma_12 sign f of_all c a :
  fades f -> each_move of_all (step sign f) = true -> each_tail_move of_all (step_tail sign f) = true ->
  is_move of_all c a -> sign * value f c <= sign * (success c a + mean c a (alive M (value f))).
Proof.
  intros Hf Hstep Htail Hmove. apply (at_twin Hmove) in Hstep. apply (at_tail_twin Hmove) in Htail.
  apply Qle_bool_iff in Hstep.
  destruct Hmove as (Hc & Ha & _). pose proof sizes. assert (Hsurplus : 0 <= sign * surplus (curve_at f) c a).
  { unfold step_tail in Htail. rewrite twin_in_last_period in Htail.
    destruct (lifted_twin c) as [[_ <-]|(Hhigh & n & E)]; [easy|]. rewrite Hhigh in Htail.
    rewrite <- twin_in_last_period in Hhigh. apply Z.leb_le in Hhigh. rewrite E, surplus_lifted by easy.
    assert (Hone : power 1 n == 1) by (apply Qle_antisym; [now apply power_le_1|now apply power_ge_1]).
    rewrite <- (Qmult_1_r (sign * _)), <- Hone at 1. apply by_parts; try easy.
    - apply terms_descend. intros p x Hx. apply ratio_between, running_iff; [easy|]. apply running_iff in Hc as [? _].
      destruct Hx as [[= _ <-]|(o & [= _ <-] & [? ?]%(shape_of a Ha))%in_map_iff]; cbn [next level]; split; easy || lia.
    - rewrite <- surplus_lifted by easy. unfold lifted. now rewrite Z.add_0_r. }
  rewrite surplus_is, certain_value in Hsurplus.
  rewrite (mean_eq c a _ (fun x => certain * (alive M (value f) x + success_at x))) in Hsurplus
    by (intros o Ho%(target_listed formed Ha); now rewrite <- value_alive, certain_value).
  rewrite mean_times, mean_plus in Hsurplus. apply (Qmult_le_l _ _ certain); [easy|]. unfold success. lra.
Qed.

(** * Lemma 15, and the claim's own power *)

Lemma lemma_15 c : fades lower_f -> fades upper_f -> running M c = true ->
  curve_at upper_f c - curve_at lower_f c <= widest_gap (twin c).
Proof.
  intros Hlower Hupper Hc. unfold widest_gap.
  destruct (twin_place lower_f c) as (-> & -> & -> & ->), (twin_place upper_f c) as (-> & -> & -> & ->).
  apply (fun H => ratio_between _ c H Hc) in Hlower, Hupper. rewrite !curve_is by now apply running_iff in Hc.
  unfold term. set (n := Z.to_nat (periods c)). assert (Hclose := powers_are_close _ _ n Hupper Hlower).
  set (x := power (ratio upper_f c) n) in *. set (y := power (ratio lower_f c) n) in *.
  assert (Hx : 0 < x <= 1) by (apply power_le_1; lra). assert (Hy : 0 < y <= 1) by (apply power_le_1; lra).
  set (apart := Qabs _ / _) in *. set (most := Qmax _ _).
  (* With one ratio for both, the gap lies between that of the entries and that of the limits. *)
  assert (Hone : forall z, 0 < z <= 1 ->
    limit upper_f c - limit lower_f c + (distance upper_f c - distance lower_f c) * z <= most).
  { intros. assert (H1 : _ <= most) by apply Q.le_max_l. assert (H2 : _ <= most) by apply Q.le_max_r.
    unfold distance. nra. }
  assert (Hchange : forall u, u * (x - y) <= Qabs u * apart).
  { intros u. rewrite (Qle_Qabs (u * _)), Qabs_Qmult. auto using scale_le, Qabs_nonneg. }
  destruct (Q.min_spec (Qabs (distance upper_f c)) (Qabs (distance lower_f c))) as [[_ ->]|[_ ->]].
  - generalize (Hone y Hy), (Hchange (distance upper_f c)). lra.
  - generalize (Hone x Hx), (Hchange (distance lower_f c)). lra.
Qed.

Lemma around_is (up : bool) f c : fades f -> In (state c) (states M) ->
  if up then curve_at f c <= around up f c else around up f c <= curve_at f c.
Proof.
  intros Hf Hq. unfold around. pose proof sizes.
  destruct (digits f) as [n|], (periods c) as [|t|t] eqn:E; try (destruct up; lra).
  assert (1 <= level c)%Z by (unfold periods in E; pose proof (Z.mul_div_le (level c - K) P); nia).
  assert (Hc : running M c = true) by now apply running_iff. assert (Hratio := ratio_between f c Hf Hc).
  replace (ratio_range f c) with true
    by (unfold ratio_range; now rewrite !(proj2 (Qle_bool_false _ _))).
  assert (Hpower := fun up => by_squaring_rounds up n _ _ t (in_binary_rounds up n _ (Qlt_le_weak _ _ (proj1 Hratio)))).
  generalize (Hpower true), (Hpower false), (curve_is f c ltac:(easy)). unfold term. rewrite E.
  destruct up, (distance f c <? 0) eqn:?; reflect; cbn [xorb rounds Z.to_nat]; nra.
Qed.
End Curves.
