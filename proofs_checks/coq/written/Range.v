(* The condition `written-range`: a region that holds the start, and in which the model can be played for ever. *)
From ExactOCMDP Require Export Cells.

(* By side, state and plain level. From `repeats_from` on, it repeats with the stride. *)
Record region := Region { tested_on : grid; repeats_from : Z; has : bool -> configuration -> bool }.

Section Range.
Context {model_as : written} (R : region).
Implicit Types (c : configuration) (a : U.action).
Let g := tested_on R.

Definition in_region (is_own : string -> bool) c : bool :=
  (1 <=? depth c)%Z && is_own (state c) && has R (is_up c) (At (state c) (wrap (repeats_from R) (stride g) (depth c))).
Definition is_safe is_own (p : U.position) : bool := match p with U.Playing c => in_region is_own c | _ => true end.
Definition stays_safe is_own c a : bool :=
  let whole := whole_along g c a in
  definite whole && forallb (fun o =>
    let weight := along g c (U.weight o) in
    nonnegative (times (if nonnegative whole then 1 else -1) weight)
    && (is_zero weight || keeps_away g (repeats_from R) c o && is_safe is_own (U.landing UM c o))) (U.outcomes a).
Definition written_range (first : configuration) : bool :=
  let is_own := among (own_states framed) in
  frame_fits && grid_fits g && (1 <=? repeats_from R)%Z && (repeats_from R <=? summit g)%Z
  && is_safe is_own (U.arrive UM first)
  && forallb (fun c => in_region is_own c implies
       match offered_at c with [] => false | offered => forallb (stays_safe is_own c) offered end) (cells g).

Lemma region_further is_own c u : (1 <= stride g -> 1 <= depth c -> 0 <= u -> (stride g | u) ->
  u = 0 \/ repeats_from R <= depth c -> in_region is_own (further c u) = in_region is_own c)%Z.
Proof.
  intros ? ? ? ? [->|?]; [now rewrite further_0|]. unfold in_region. destruct (further_side c u) as [-> ->]; [easy..|].
  now rewrite wrap_further, !(proj2 (Z.leb_le 1 _)) by (easy || lia).
Qed.

Theorem playable_from first : written_range first = true -> U.playable UM first.
Proof.
  unfold written_range. set (is_own := among _).
  intros [[[[[Hframe Hgrid]%andb_prop ?]%andb_prop ?]%andb_prop Hfirst]%andb_prop Hcells]%andb_prop.
  assert (1 <= stride g)%Z by (unfold grid_fits in Hgrid; now reflect). reflect.
  assert (Hstep : forall c, in_region is_own c = true -> (exists a, U.offered UM c a) /\ forall a, U.offered UM c a ->
    ~ U.whole c a == 0 /\ forall o, In o (U.outcomes a) ->
    0 <= U.chance c a o /\ (0 < U.chance c a o -> is_safe is_own (U.landing UM c o) = true)).
  { intros c Hc. pose proof Hc as [[?%Z.leb_le ?%among_is]%andb_prop _]%andb_prop.
    destruct (has_cell g c) as (cell & u & Htest%(each Hcells) & Hu & ->); [easy..|].
    pose proof Hu as (? & Hsign & ? & ?).
    rewrite region_further in Hc by (easy || lia). rewrite Hc in Htest. setoid_rewrite <- in_offered_at.
    rewrite (offered_further Hgrid Hu). destruct (offered_at cell) as [|some others]; [easy|]. split; [simpl; eauto|].
    intros a [Hwhole Houtcomes]%(each Htest)%andb_prop. apply (inject_le 0) in Hsign as Hx.
    assert (Hnonzero := definite_value _ _ Hwhole Hx). rewrite (whole_along_is a Hu) in Hnonzero. split; [easy|].
    intros o [Hweight Hlands]%(each Houtcomes)%andb_prop. apply (nonnegative_value _ (inject_Z u)) in Hweight; [|easy].
    rewrite evaluate_times, (along_is _ Hu) in Hweight. unfold U.chance. split.
    - assert (Hsame : 0 <= (if nonnegative (whole_along g cell a) then 1 else -1) * U.whole (further cell u) a).
      { rewrite <- (whole_along_is a Hu). apply andb_prop in Hwhole as [_ Hwhole].
        destruct nonnegative eqn:E in Hwhole |- *;
          [rewrite Qmult_1_l|rewrite <- evaluate_times]; now apply nonnegative_value. }
      assert (Hinverse := Qmult_inv_r _ Hnonzero). unfold Qdiv. set (x := / _) in *.
      destruct (nonnegative (whole_along g cell a)); [assert (0 <= x) by nra|assert (x <= 0) by nra]; nra.
    - apply orb_prop in Hlands as [Hzero%(evaluate_zero _ (inject_Z u))|[Haway Hsafe]%andb_prop].
      { rewrite (along_is _ Hu) in Hzero. now rewrite Hzero. }
      intros _. destruct (aim_further (repeats_from R) o Hu) as [E Hfar]; [easy..|]. rewrite landing_is in *. rewrite E.
      destruct (aim cell o) as [y|]; [|easy]. cbn [option_map]. destruct moves_along; [|easy].
      specialize (Hfar y eq_refl eq_refl).
      destruct (arrive_cases Hframe (further y u)) as [->|[-> _]], (arrive_cases Hframe y) as [Ey|[_ ?]]; try easy;
        try lia.
      rewrite Ey in Hsafe. simpl. now rewrite region_further by (easy || lia). }
  intros c Hc. enough (Hin : in_region is_own c = true)
    by (destruct (Hstep c Hin) as [? Hall]; split; [easy|]; intros a [? Hsafe]%Hall; split; [easy|apply Hsafe]).
  induction Hc as [E|c a o y _ IH Ha Ho Hchance E]; [now rewrite E in Hfirst|].
  apply (Hstep c IH) in Ha as [_ Ha]. apply (Ha o Ho) in Hchance. now rewrite E in Hchance.
Qed.
End Range.
