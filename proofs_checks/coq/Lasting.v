(* What it means that a set of actions cannot last, and Lemma 1 of docs/certificate.md. *)
From ExactOCMDP Require Export Model.

Section Lasting.
Context {given : input} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

Section Striking.
Variable set : list action.

(* The first level of the band in which j lies. *)
Definition band (levels : list Z) (j : Z) : Z :=
  fold_right (fun b best => if (b <=? j)%Z then Z.max b best else best) 1%Z levels.
Definition pair_of c := At (state c) (band (bands set) (level c)).

Lemma band_spec levels j : (1 <= j)%Z ->
  In (band levels j) (1%Z :: levels) /\ (band levels j <= j)%Z
  /\ forall b, In b levels -> (b <= j -> b <= band levels j)%Z.
Proof.
  intros. induction levels as [|b rest (Hin & ? & Hmost)]; simpl in *; [intuition|].
  destruct (Z.leb_spec b j); repeat split; try lia; try tauto;
    try (intros b' [<-|Hb]; [|specialize (Hmost b' Hb)]; lia).
  destruct (Z.max_spec b (band rest j)) as [[_ ->]|[_ ->]]; tauto.
Qed.

Lemma enabled_at_pair c a : (1 <= level c)%Z -> In a set -> enabled c a = true -> enabled (pair_of c) a = true.
Proof.
  intros (_ & ? & Hmost)%(band_spec (bands set)) Ha (? & ? & Hupto)%enabled_iff. apply enabled_iff.
  cbn [pair_of state level]. repeat split; [easy| |intros j ?%Hupto; lia].
  apply Hmost; [|easy]. apply nodup_In. right. apply in_flat_map. exists a. simpl. auto.
Qed.

(* The order of striking: each action of the set may stop, or lead to a pair that was struck out earlier. *)
Lemma order_of_striking rounds : forall kept, all_struck set rounds kept = true -> exists order : configuration -> nat,
  forall c, (order c <= rounds)%nat /\ (~ In (pair_of c) kept -> order c = O)
  /\ forall a, In (pair_of c) kept -> In a set -> enabled (pair_of c) a = true ->
     0 < stop a \/ exists o, In o (outcomes a) /\ (order (next c o) < order c)%nat.
Proof.
  assert (same : forall c c' : configuration, {c = c'} + {c <> c'})
    by (decide equality; auto using Z.eq_dec, string_dec).
  induction rounds as [|n IH]; intros kept Hstruck;
    (destruct kept as [|first others] eqn:E; [exists (fun _ => O); simpl; intuition lia|]); [easy|].
  cbn [all_struck] in Hstruck. rewrite <- E in *. clear E first others. destruct Nat.ltb; [|easy].
  destruct (IH _ Hstruck) as [order Horder].
  exists (fun c => if in_dec same (pair_of c) kept then S (order c) else O). intros c.
  destruct (Horder c) as (? & _ & Hstep). destruct (in_dec same (pair_of c) kept); repeat split; try easy; try lia.
  intros a _ Ha Henabled. destruct (stays kept (pair_of c) a) eqn:Hstays.
  - (* The pair outlives this round, and the later rounds give the order. *)
    destruct (Hstep a) as [?|(o & ? & ?)]; auto; [apply filter_In; rewrite existsb_exists; eauto|].
    right. exists o. destruct in_dec; split; easy || lia.
  - (* The action may stop, or has an outcome that is gone already. *)
    unfold stays in Hstays. rewrite Henabled in Hstays.
    apply andb_false_iff in Hstays as [?|Hgone]; [left; now reflect|right].
    clear - Hgone. induction (outcomes a) as [|o rest IH]; [easy|]. simpl in Hgone.
    destruct find eqn:Hfind; [destruct (IH Hgone) as (o' & ? & ?); exists o'; simpl; auto|].
    exists o. split; [now left|]. destruct in_dec as [Hin|]; [|lia]. apply (find_none _ _ Hfind) in Hin.
    unfold may_land in Hin. cbn [pair_of next state level] in Hin. rewrite String.eqb_refl in Hin.
    destruct (Z.eqb_spec (change o) 0) as [E|]; [|easy]. now rewrite E, Z.add_0_r, Z.eqb_refl in Hin.
Qed.

(* The page's "N steps, with probability p_min^N", as a bounded potential that each action of the set lowers by 1. *)
Lemma potential_of : incl set (actions M) -> cannot_last set = true -> exists y Y, 1 <= Y /\ (forall c, 0 <= y c <= Y)
  /\ forall c a, running M c = true -> In a set -> enabled c a = true -> 1 + mean c a y <= y c.
Proof.
  intros Hlisted [order Horder]%order_of_striking. set (n := length _) in Horder.
  (* z grows by the factor b with each place earlier in the order, and b is so large that any one outcome that
     is gone doubles its mean. The potential is what z lacks to its top. *)
  assert (Hbase : exists b, 1 <= b /\ forall a, In a set ->
            (0 < stop a -> 2 <= b * stop a) /\ forall o, In o (outcomes a) -> 2 <= b * chance o).
  { apply pick, large_each. intros a Ha%Hlisted. apply large_and.
    - destruct (Qlt_le_dec 0 (stop a)) as [Hstop|];
        [now apply (large_weaken (large_times _ 2 Hstop))|exists 0; intros; lra].
    - apply large_each. intros o Ho. apply large_times, (chance_positive formed Ha o Ho). }
  destruct Hbase as (b & Hb & Hbase). set (z c := power b (n - order c)). set (Y := power b (S n)).
  assert (Hz : forall c, 1 <= z c /\ b * z c <= Y).
  { intros c. split; [now apply power_ge_1|]. apply (power_grows b (S (n - order c))); [easy|lia]. }
  assert (Hz0 : forall c, 0 <= z c) by (intros c; destruct (Hz c); lra).
  exists (fun c => Y + -1 * z c), Y. split; [now apply power_ge_1|]. split; [intros c; destruct (Hz c); nra|].
  intros c a [Hstate Hlevel]%running_iff Ha Henabled%(enabled_at_pair c a Hlevel Ha).
  assert (Hin := Hlisted a Ha). rewrite mean_plus, mean_times, (mean_constant formed Hin).
  assert (Hstop := stop_nonneg formed Hin). destruct (Hz c). destruct (Horder c) as (? & _ & Hstep).
  destruct (Hstep a) as [Hstops|(o & Ho & ?)]; try easy.
  - apply filter_In. rewrite existsb_exists. split; [|eauto]. apply in_flat_map. exists (state c). split; [easy|].
    apply (in_map (At (state c))). destruct (proj1 (band_spec (bands set) _ Hlevel)) as [<-|?]; [|easy].
    apply nodup_In. now left.
  - apply (Hbase a Ha) in Hstops. pose proof (mean_nonneg formed Hin c z Hz0).
    assert (2 * z c <= stop a * Y) by nra. lra.
  - pose proof (outcome_le_mean formed Hin c z o Hz0 Ho). pose proof (chance_positive formed Hin o Ho).
    assert (b * z c <= z (next c o)) by (apply (power_grows b (S (n - order c))); [easy|lia]).
    apply (Hbase a Ha) in Ho. assert (2 * z c <= chance o * z (next c o)) by nra.
    assert (0 <= stop a * Y) by (apply Qmult_le_0_compat; nra). lra.
Qed.
End Striking.

(* Lemma 1. Under `no-free-cycle`, a strategy whose expected sum of costs is finite has a finite time. *)
Lemma lemma_1 s c : needs_finite_time C = false -> legal M s -> summable M price s c -> finite_time M s c.
Proof.
  intros Hflag Hs. assert (Hfree : no_free_cycle = true) by exact (passed "no-free-cycle").
  unfold no_free_cycle in Hfree. rewrite Hflag in Hfree.
  destruct (potential_of _ (incl_filter _ _) Hfree) as (y & Y & ? & Hy & Hfalls).
  (* A multiple of any cost that is not 0 pays for the step, and for whatever the potential gains. *)
  assert (Hpays : exists k, 0 <= k /\ forall a, In a (actions M) -> is_free a = false ->
    1 + Y <= k * evaluate (cost a) (inject_Z (from a))).
  { apply pick, large_each. intros a Ha. destruct (is_free a) eqn:E; [now exists 0|].
    apply Qeq_bool_neq in E. pose proof (cost_rises a (from a) Ha (Z.le_refl _)).
    assert (Hpositive : 0 < evaluate (cost a) (inject_Z (from a))) by lra.
    now apply (large_weaken (large_times _ (1 + Y) Hpositive)). }
  destruct Hpays as (k & ? & Hpays). apply (paid_for formed one price y k); try easy; [apply Hy|].
  intros c' a (Hc & Ha & Henabled)%(may_play_legal Hs). pose proof (price_rises c' a Ha Henabled). unfold one.
  destruct (is_free a) eqn:E.
  - specialize (Hfalls c' a Hc ltac:(now apply filter_In) Henabled). nra.
  - assert (mean c' a y <= Y) by (apply (mean_at_most formed Ha); [lra|intros; apply Hy]).
    specialize (Hpays a Ha E). destruct (Hy c'). nra.
Qed.
End Lasting.
