(* "The model" of docs/certificate.md: what the conditions on it say, and that it is well formed. *)
From ExactOCMDP Require Export Checker.

(* `passed_in H "cost-sign"` is a proof that the condition of this name is true. *)
Lemma passed_in {conditions} : failed conditions = [] -> forall name : string,
  match find (fun entry => String.eqb (fst entry) name) conditions with
  | Some entry => snd entry = true
  | None => True
  end.
Proof.
  intros Hnone name. destruct find as [entry|] eqn:Hfound; [|easy]. apply find_some in Hfound as [Hin _].
  destruct (snd entry) eqn:Hfails; [easy|]. enough (In (fst entry) (failed conditions)) by now rewrite Hnone in *.
  apply in_map, filter_In. now rewrite Hfails.
Qed.

Lemma failed_both first rest : failed (first ++ rest) = [] -> failed first = [] /\ failed rest = [].
Proof. unfold failed. rewrite filter_app, map_app. apply app_eq_nil. Qed.

Lemma all_pass_both first rest : all_pass (first ++ rest) = true -> failed first = [] /\ failed rest = [].
Proof. unfold all_pass. intros H. apply failed_both. now destruct failed. Qed.

(* All later lemmas assume this, and find it by themselves. *)
Class well_read {given : input} : Prop := shared_pass : failed shared_conditions = [].

Section Model.
Context {given : input} {read : well_read}.
Implicit Types (c : configuration) (a : action).
Let passed := passed_in shared_pass.

Lemma sizes : (1 <= P /\ 1 <= D /\ 1 <= G <= K)%Z.
Proof. assert (H : reading = true) by exact (passed "reading"). unfold reading in H. reflect. lia. Qed.

Lemma start_listed : In (state (start C)) (states M).
Proof.
  assert (H : reading = true) by exact (passed "reading"). unfold reading in H. reflect. now apply among_is.
Qed.

Lemma shape_of a : In a (actions M) ->
  (from a <= G)%Z /\ (forall j, upto a = Some j -> (j < G)%Z)
  /\ forall o, In o (outcomes a) -> In (target o) (states M) /\ (- D <= change o)%Z.
Proof.
  assert (H : reading = true) by exact (passed "reading"). apply andb_prop in H as [_ H].
  intros [[? Hupto]%andb_prop Houtcomes]%(each H)%andb_prop. split; [|split].
  - now reflect.
  - intros j E. rewrite E in Hupto. now reflect.
  - intros o [?%among_is ?]%(each Houtcomes)%andb_prop. now reflect.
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

(* A large constant serves all configurations up to some level at once. *)
Lemma large_up_to (top : Z) (R : configuration -> Q -> Prop) : (forall c, running M c = true -> large (R c)) ->
  large (fun k => forall c, running M c = true -> (level c <= top)%Z -> R c k).
Proof.
  intros H. apply (large_weaken (P := fun k => forall c, In c (configurations 1 top) -> running M c = true -> R c k)).
  - apply large_each. intros c _. destruct (running M c) eqn:Hc; [|now exists 0]. now apply (large_weaken (H c Hc)).
  - intros k Hk c Hc ?. apply Hk; [|easy]. apply running_iff in Hc as [? ?]. now apply in_configurations.
Qed.

Lemma formed : well_formed M.
Proof.
  intros a Ha. destruct (andb_prop _ _ (each (passed "probability-sign") Ha)) as [? Hchances].
  assert (Hsum := each (passed "probability-sum") Ha). apply Qeq_bool_iff in Hsum. rewrite sum_lcm_is_sum in Hsum.
  reflect. split; [|easy]. intros o Ho. split; [apply (each Hchances) in Ho; now reflect|now apply (shape_of a Ha)].
Qed.
End Model.
