(* "The model" of docs/certificate.md: what the conditions on it say, and that it is well formed. *)
From ExactOCMDP Require Export Checker.

(* All later lemmas assume this, and find it by themselves. *)
Class passes {given : input} : Prop := nothing_failed : failed = [].

Section Model.
Context {given : input} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

(* `passed "cost-sign"` is a proof that the condition of this name is true. *)
Lemma passed (condition : string) :
  match find (fun entry => String.eqb (fst entry) condition) conditions with
  | Some entry => snd entry = true
  | None => True
  end.
Proof.
  destruct find as [entry|] eqn:Hfound; [|easy]. apply find_some in Hfound as [Hin _].
  destruct (snd entry) eqn:Hfails; [easy|]. assert (Hfailed : In (fst entry) failed); [|now rewrite ok in Hfailed].
  apply in_map, filter_In. now rewrite Hfails.
Qed.

Lemma sizes : (1 <= P /\ 1 <= D /\ 1 <= G <= ray_height W /\ ray_height W <= K)%Z.
Proof. assert (H : reading = true) by exact (passed "reading"). unfold reading in H. reflect. lia. Qed.

Lemma start_listed : In (state (start C)) (states M).
Proof.
  assert (H : reading = true) by exact (passed "reading"). unfold reading in H. reflect. now apply listed_iff.
Qed.

Lemma degree_of_h q : In q (states M) -> degree_below (2 + degree W) (polynomials W q) = true.
Proof.
  assert (H : reading = true) by exact (passed "reading").
  apply andb_prop in H as [[_ H]%andb_prop _]. exact (each H).
Qed.

Lemma shape_of a : In a (actions M) ->
  (from a <= G)%Z /\ (forall j, upto a = Some j -> (j < G)%Z)
  /\ forall o, In o (outcomes a) -> In (target o) (states M) /\ (- D <= change o)%Z.
Proof.
  assert (H : reading = true) by exact (passed "reading"). apply andb_prop in H as [_ H].
  intros [[? Hupto]%andb_prop Houtcomes]%(each H)%andb_prop. split; [|split].
  - now reflect.
  - intros j E. rewrite E in Hupto. now reflect.
  - intros o [?%listed_iff ?]%(each Houtcomes)%andb_prop. now reflect.
Qed.

Lemma enabled_iff c a : enabled c a = true <->
  source a = state c /\ (from a <= level c)%Z /\ forall j, upto a = Some j -> (level c <= j)%Z.
Proof.
  unfold enabled. rewrite !andb_true_iff, String.eqb_eq, Z.leb_le. destruct (upto a); rewrite ?Z.leb_le.
  - split; [intros [[? ?] ?]; repeat split; congruence|intuition].
  - easy.
Qed.

Lemma enabled_at_is c : enabled_at c = filter (enabled c) (actions M).
Proof.
  unfold enabled_at. rewrite actions_of_is. unfold own_actions. induction (actions M) as [|a rest IH]; [easy|].
  simpl. destruct String.eqb eqn:E; simpl; rewrite IH; [easy|]. unfold enabled at 2. now rewrite E.
Qed.

Lemma played_is c : played c = choice M (plays C) c.
Proof.
  unfold played, choice. rewrite rules_of_is. unfold own_rules. cbn [height period rules].
  induction (rules (plays C)) as [|r rest IH]; [easy|].
  simpl. destruct String.eqb eqn:E; simpl; [|easy]. rewrite E. fold K P. now destruct (_ <=? _)%Z.
Qed.

Lemma in_enabled_at c a : In a (enabled_at c) <-> In a (actions M) /\ enabled c a = true.
Proof. rewrite enabled_at_is. apply filter_In. Qed.

Lemma in_configurations first last c :
  In (state c) (states M) -> (first <= level c <= last)%Z -> In c (configurations first last).
Proof. destruct c as [q j]. intros. apply in_flat_map. exists q. auto using in_map, in_range. Qed.

(* From G on, the same actions are enabled at every level. *)
Lemma enabled_in_tail q i j a : In a (actions M) -> (G <= i)%Z -> (G <= j)%Z -> enabled (At q i) a = enabled (At q j) a.
Proof.
  intros (? & Hupto & _)%shape_of ? ?. apply eq_true_iff_eq. rewrite !enabled_iff. simpl.
  split; intros (? & ? & Hle); repeat split; try easy; try lia; intros k Hk; specialize (Hle k Hk);
    specialize (Hupto k Hk); lia.
Qed.

Lemma enabled_at_tail q i j : (G <= i)%Z -> (G <= j)%Z -> enabled_at (At q i) = enabled_at (At q j).
Proof. intros. rewrite !enabled_at_is. apply filter_ext_in. auto using enabled_in_tail. Qed.

Lemma cost_rises a j : In a (actions M) -> (from a <= j)%Z ->
  0 <= evaluate (cost a) (inject_Z (from a)) <= evaluate (cost a) (inject_Z j).
Proof.
  intros Ha ?%inject_le. rewrite !(evaluate_unshift (cost a) (from a)).
  apply nonnegative_rises; [exact (each (passed "cost-sign") Ha)|lra].
Qed.

Lemma price_rises c a : In a (actions M) -> enabled c a = true ->
  0 <= evaluate (cost a) (inject_Z (from a)) <= price c a.
Proof. intros Ha (_ & ? & _)%enabled_iff. now apply cost_rises. Qed.

Lemma formed : well_formed M.
Proof.
  intros a Ha. destruct (andb_prop _ _ (each (passed "probability-sign") Ha)) as [? Hchances].
  assert (Hsum := each (passed "probability-sum") Ha). apply Qeq_bool_iff in Hsum. rewrite sum_lcm_is_sum in Hsum.
  reflect. split; [|repeat split; try easy].
  - intros o Ho. split; [apply (each Hchances) in Ho; now reflect|now apply (shape_of a Ha)].
  - intros c ?%(price_rises c a Ha). lra.
Qed.
End Model.
