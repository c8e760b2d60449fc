(* Finitely many cells stand for all configurations of the user's model. Near the offset a cell is one configuration.
   From the summit on, it stands for all that are a multiple of the stride further out. *)
From ExactOCMDP Require Export Runs Polynomials Plain Names.

(* The plain level 1 is the user's offset + 1. Below that a counter either has no action, or is mirrored. *)
Record frame := Frame { own_states : list string; offset : Z; mirrored : bool }.
Record grid := Grid { summit : Z; stride : Z }.

Definition actions_in (UM : U.model) (q : string) := filter (fun a => String.eqb (U.source a) q) (U.actions UM).
Class written := Written {
  UM : U.model; framed : frame; offers : string -> list U.action; offers_are : forall q, offers q = actions_in UM q }.
Definition written_of (UM : U.model) (framed : frame) : written :=
  Written UM framed (remembered (own_states framed) (actions_in UM)) (remembered_is _ _).

Definition is_zero (p : list Q) : bool := degree_below 0 p.
Definition same (c c' : configuration) : bool :=
  if (level c =? level c')%Z then String.eqb (state c) (state c') else false.

Lemma same_is c c' : same c c' = true -> c = c'.
Proof. unfold same. destruct c, c'. simpl. destruct Z.eqb eqn:?; intros; reflect; congruence. Qed.

Lemma same_self c : same c c = true.
Proof. unfold same. now rewrite Z.eqb_refl, String.eqb_refl. Qed.

Lemma wrap_further height period j u : (1 <= period -> height <= j -> 0 <= u -> (period | u) ->
  wrap height period (j + u) = wrap height period j)%Z.
Proof. intros ? ? ? [n ->]. unfold wrap. now rewrite !(proj2 (Z.ltb_ge _ _)), Z.add_sub_swap, Z.mod_add by lia. Qed.

Lemma wrap_cases height period j : (1 <= period)%Z -> exists u, let low := wrap height period j in
  (j = low + u /\ 0 <= u /\ (period | u) /\ low < height + period /\ (u = 0 \/ height <= low))%Z.
Proof.
  intros. unfold wrap. destruct (Z.ltb_spec j height); [exists 0%Z|exists ((j - height) / period * period)%Z]; cbv zeta.
  - repeat split; try lia. apply Z.divide_0_r.
  - generalize (Z.mod_pos_bound (j - height) period), (Z.mod_le (j - height) period), (Z.div_mod (j - height) period).
    repeat split; try lia. apply Z.divide_factor_r.
Qed.

Section Cells.
Context {model_as : written}.
Implicit Types (c : configuration) (a : U.action) (o : U.outcome) (g : grid) (u : Z).

Definition is_up c : bool := negb (mirrored framed && (level c <=? offset framed)%Z).
Definition outwards c u : Z := if is_up c then u else (- u)%Z.
(* The plain level. *)
Definition depth c : Z := if is_up c then (level c - offset framed)%Z else (offset framed + 1 - level c)%Z.
Definition further c u := At (state c) (level c + outwards c u).
Definition is_far g c : bool := (summit g <=? depth c)%Z.
Definition stands_for g c u : Prop := (1 <= depth c /\ 0 <= u /\ (stride g | u) /\ (u = 0 \/ summit g <= depth c))%Z.
Definition cells g : list configuration :=
  let width := (summit g + stride g - 1)%Z in
  let levels := range (if mirrored framed then offset framed + 1 - width
  else offset framed + 1) (offset framed + width) in
  flat_map (fun q => map (At q) levels) (own_states framed).

Definition offered_at c : list U.action := filter (U.enabled c) (offers (state c)).
(* A polynomial in the level, as one in the distance from the cell. *)
Definition along g c (p : list Q) : list Q :=
  if is_far g c then (if is_up c then shift p (level c) else reflected (shift p (level c))) else [U.at_level c p].
Definition whole_along g c a : list Q := map Qred (add_all (U.outcomes a) (fun o => along g c (U.weight o))).
Definition aim c o : option configuration :=
  match U.leads o with U.By d q => Some (At q (level c + d)) | U.To j q => Some (At q j) | U.Stop _ => None end.
(* Whether the aim differs within the cell. It must then keep this distance from the offset. *)
Definition moves_along g c o : bool := match U.leads o with U.By _ _ => is_far g c | _ => false end.
Definition keeps_away g (margin : Z) c o : bool :=
  match U.leads o with U.By d _ => is_far g c implies (margin <=? depth c + outwards c d)%Z | _ => true end.

Definition is_inside g (j : Z) : bool := (offset framed + 2 - summit g <=? j)%Z && (j <? offset framed + summit g)%Z.
Definition span_inside g (x : U.span) : bool :=
  forallb (fun j => match j with Some j => is_inside g j | None => true end) [U.from x; U.upto x].
Definition grid_fits g : bool :=
  (1 <=? summit g)%Z && (1 <=? stride g)%Z && forallb (fun a => span_inside g (U.levels a)) (U.actions UM).
Definition table_fits g (T : U.table) : bool :=
  is_inside g (U.bottom T) && is_inside g (U.height T) && (1 <=? U.period T)%Z && (stride g mod U.period T =? 0)%Z.
Definition begins_above (a : U.action) : bool :=
  match U.from (U.levels a) with Some j => (offset framed <? j)%Z | None => false end.
Definition frame_fits : bool :=
  let is_own := among (own_states framed) in
  match U.ends_below UM with Some j => (j =? offset framed + 1)%Z && negb (mirrored framed) | None => true end
  && forallb (fun a => is_own (U.source a) && (mirrored framed || begins_above a)) (U.actions UM).

Lemma in_offered_at c a : In a (offered_at c) <-> U.offered UM c a.
Proof.
  unfold offered_at, U.offered. rewrite offers_are. unfold actions_in. rewrite !filter_In. unfold U.enabled.
  rewrite andb_true_iff. tauto.
Qed.

Lemma side_of c : is_up c = true /\ depth c = (level c - offset framed)%Z /\ (mirrored framed = true -> 1 <= depth c)%Z
  \/ is_up c = false /\ mirrored framed = true /\ (depth c = offset framed + 1 - level c /\ 1 <= depth c)%Z.
Proof. unfold depth, is_up. destruct mirrored, (Z.leb_spec (level c) (offset framed)); simpl; intuition lia. Qed.

Lemma same_side c q d : (1 <= depth c -> 1 <= depth c + outwards c d ->
  is_up (At q (level c + d)) = is_up c /\ depth (At q (level c + d)) = depth c + outwards c d)%Z.
Proof.
  unfold outwards. generalize (side_of c), (side_of (At q (level c + d))). cbn [level].
  intros [(-> & ?)|(-> & ?)] [(-> & ?)|(-> & ?)]; intuition lia.
Qed.

Lemma further_side c u :
  (1 <= depth c -> 0 <= u -> is_up (further c u) = is_up c /\ depth (further c u) = depth c + u)%Z.
Proof.
  intros. assert (E : outwards c (outwards c u) = u) by (unfold outwards; destruct is_up; lia).
  rewrite <- E at 3. apply same_side; lia.
Qed.

Lemma further_0 c : further c 0 = c.
Proof. unfold further, outwards. destruct is_up, c; simpl; f_equal; lia. Qed.

Lemma at_the_cell g c u : stands_for g c u -> is_far g c = false -> u = 0%Z.
Proof. intros (_ & _ & _ & ?) ?%Z.leb_gt. lia. Qed.

Lemma has_cell g c : grid_fits g = true -> In (state c) (own_states framed) -> (1 <= depth c)%Z ->
  exists cell u, In cell (cells g) /\ stands_for g cell u /\ c = further cell u.
Proof.
  unfold grid_fits. intros ? Hq ?. reflect. destruct (wrap_cases (summit g) (stride g) (depth c)) as (u & Hu); [easy|].
  cbv zeta in Hu. set (cell := At (state c) (level c + outwards c (- u))).
  assert (E : outwards c (outwards c (- u)) = (- u)%Z) by (unfold outwards; destruct is_up; lia).
  destruct (same_side c (state c) (outwards c (- u))) as [Hside Hdepth]; [lia..|]. fold cell in Hside, Hdepth.
  exists cell, u. split; [|split].
  - apply in_flat_map. exists (state c). split; [easy|]. apply (in_map (At (state c))), in_range.
    change (level c + _)%Z with (level cell).
    destruct (side_of cell) as [(_ & ? & _)|(_ & -> & ?)]; [destruct mirrored|]; lia.
  - repeat split; try easy; lia.
  - unfold further, outwards at 1. rewrite Hside. unfold cell, outwards.
    destruct (is_up c), c as [q j]; cbn [state level]; f_equal; lia.
Qed.

Lemma along_is {g c u} p : stands_for g c u -> evaluate (along g c p) (inject_Z u) == U.at_level (further c u) p.
Proof.
  intros H. unfold along. destruct (is_far g c) eqn:E; [|rewrite (at_the_cell g c u H E), further_0; simpl; lra].
  unfold U.at_level, further, outwards. cbn [level].
  destruct is_up; now rewrite ?evaluate_reflected, evaluate_shift, inject_Z_plus, ?inject_Z_opp.
Qed.

Lemma whole_along_is {g c u} a :
  stands_for g c u -> evaluate (whole_along g c a) (inject_Z u) == U.whole (further c u) a.
Proof.
  intros H. unfold whole_along. rewrite evaluate_reduced, evaluate_add_all. apply sum_eq. intros. now apply along_is.
Qed.

Lemma beyond_inside {g c u} j : stands_for g c u -> is_inside g j = true ->
  (j <=? level (further c u))%Z = (j <=? level c)%Z /\ (level (further c u) <=? j)%Z = (level c <=? j)%Z.
Proof.
  unfold is_inside, further, outwards. intros (? & ? & _ & ?) ?. reflect. cbn [level].
  destruct (side_of c) as [(-> & ? & _)|(-> & _ & ?)]; split; apply eq_true_iff_eq; rewrite !Z.leb_le; lia.
Qed.

Lemma within_further {g c u} x : stands_for g c u -> span_inside g x = true -> U.within x (further c u) = U.within x c.
Proof.
  unfold span_inside, U.within. intros H [Hfrom [Hupto _]%andb_prop]%andb_prop.
  f_equal; [destruct U.from|destruct U.upto]; try easy; now apply (beyond_inside _ H).
Qed.

Lemma offered_further {g c u} : grid_fits g = true -> stands_for g c u -> offered_at (further c u) = offered_at c.
Proof.
  intros [_ Hspans]%andb_prop H. apply filter_ext_in. intros a. rewrite offers_are. intros [Ha _]%filter_In.
  unfold U.enabled. now rewrite (within_further _ H (each Hspans Ha)).
Qed.

Lemma choice_further {g c u T} switched : table_fits g T = true -> stands_for g c u ->
  U.choice UM T switched (further c u) = U.choice UM T switched c.
Proof.
  intros [[[Hbottom Hheight]%andb_prop ?]%andb_prop ?]%andb_prop Hu. unfold U.choice.
  enough (E : U.row T (level (further c u)) = U.row T (level c)) by now rewrite E. unfold U.row.
  rewrite (proj1 (beyond_inside _ Hu Hheight)), (proj2 (beyond_inside _ Hu Hbottom)). unfold is_inside in *. reflect.
  destruct Hu as (? & ? & Hdivides & [->|?]); [now rewrite further_0|].
  apply (Z.divide_trans (U.period T)) in Hdivides as [n ->]; [|apply Z.mod_divide; lia]. unfold further, outwards.
  cbn [level].
  destruct (side_of c) as [(-> & ? & _)|(-> & _ & ?)].
  - now rewrite (proj2 (Z.leb_le _ _)), Z.add_sub_swap, Z.mod_add by lia.
  - rewrite (proj2 (Z.leb_gt _ (level c))), (proj2 (Z.leb_le _ _)), <- (Z.mod_add (_ - level c) n) by lia. do 2 f_equal.
    lia.
Qed.

Lemma aim_further {g c u} margin o : stands_for g c u -> (1 <= margin)%Z -> keeps_away g margin c o = true ->
  aim (further c u) o = option_map (fun y => if moves_along g c o then further y u else y) (aim c o)
  /\ forall y, aim c o = Some y -> moves_along g c o = true -> (margin <= depth y)%Z.
Proof.
  unfold keeps_away, aim, moves_along. intros Hu ?. destruct U.leads as [d q| |]; try easy.
  destruct (is_far g c) eqn:E; [intros ?%Z.leb_le|now rewrite (at_the_cell g c u Hu E), further_0].
  destruct Hu as [? _], (same_side c q d) as [Hside ?]; [lia..|]. split; [|intros y [= <-]; lia].
  unfold further, outwards. cbn [option_map]. rewrite Hside. simpl. do 2 f_equal. lia.
Qed.

Lemma landing_is c o : U.landing UM c o
  = match aim c o, U.leads o with Some y, _ => U.arrive UM y | _, U.Stop e => U.Stopped e | _, _ => U.Fallen end.
Proof. unfold U.landing, aim. now destruct U.leads. Qed.

Context (fits : frame_fits = true).

Lemma offered_inside {c a} : U.offered UM c a -> In (state c) (own_states framed) /\ (1 <= depth c)%Z.
Proof.
  intros [Ha [<-%String.eqb_eq [Hfrom _]%andb_prop]%andb_prop]. destruct (andb_prop _ _ fits) as [_ H].
  apply (each H), andb_prop in Ha as [?%among_is Hlow]. split; [easy|].
  destruct (side_of c) as [(_ & ? & ?)|?]; [|easy]. destruct mirrored; [auto|]. unfold begins_above in Hlow.
  destruct U.from; [|easy]. simpl in Hlow.
  reflect. lia.
Qed.

Lemma arrive_cases c : U.arrive UM c = U.Playing c \/ U.arrive UM c = U.Fallen /\ (depth c <= 0)%Z.
Proof.
  destruct (andb_prop _ _ fits) as [H _]. unfold U.arrive. destruct U.ends_below; [|now left].
  destruct (Z.ltb_spec (level c) z); [right|now left]. reflect. destruct (side_of c); intuition (congruence || lia).
Qed.

Lemma offered_cell g {c a} : grid_fits g = true -> U.offered UM c a ->
  exists cell u, In cell (cells g) /\ stands_for g cell u /\ c = further cell u /\ In a (offered_at cell).
Proof.
  intros Hg Ha. destruct (offered_inside Ha), (has_cell g c) as (cell & u & ? & Hu & ->); [easy..|].
  exists cell, u. now rewrite <- (offered_further Hg Hu), in_offered_at.
Qed.
End Cells.
