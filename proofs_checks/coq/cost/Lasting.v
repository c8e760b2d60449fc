(* What it means that a set of actions cannot last, and Lemma 1 of docs/certificate.md. *)
From ExactOCMDP Require Export CostBounds Variants.

Section Lasting.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action).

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

(* So there is a bounded potential that each action of the set lowers by 1. *)
Lemma potential_of : incl set (actions M) -> cannot_last set = true -> exists y Y, 1 <= Y /\ (forall c, 0 <= y c <= Y)
  /\ forall c a, running M c = true -> In a set -> enabled c a = true -> 1 + mean c a y <= y c.
Proof.
  intros Hlisted [order Horder]%order_of_striking. set (n := length _) in Horder.
  destruct (falling_potential formed (fun _ => true) order) as (y & x & Hx & Hy & _ & Hfalls).
  destruct (pick 1 (large_times _ 1 (power_positive x (S n) (proj1 Hx)))) as (Y & ? & HY).
  exists (fun c => Y * y c), Y. split; [easy|]. split; [intros c; specialize (Hy c); nra|].
  intros c a [Hstate Hlevel]%running_iff Ha Henabled%(enabled_at_pair c a Hlevel Ha).
  destruct (Horder c) as (? & _ & Hstep).
  assert (Hleast : power x (S n) <= power x (S (order c))) by (apply power_falls; [easy|lia]).
  rewrite mean_times. enough (power x (S (order c)) + mean c a y <= y c) by nra. apply Hfalls; auto.
  destruct (Hstep a) as [?|(o & ? & ?)]; try easy; [|now left|right; eauto].
  apply filter_In. rewrite existsb_exists. split; [|eauto]. apply in_flat_map. exists (state c). split; [easy|].
  apply (in_map (At (state c))). destruct (proj1 (band_spec (bands set) _ Hlevel)) as [<-|?]; [|easy].
  apply nodup_In. now left.
Qed.
End Striking.

(* Lemma 1. Under `no-free-cycle`, a strategy whose expected sum of costs is finite has a finite time. *)
Lemma lemma_1 first visits F : needs_finite_time = false -> signed outlined = false -> flows first visits F ->
  summable F price -> summable F one.
Proof.
  intros Hflag Hsign flow. assert (Hfree : no_free_cycle = true) by exact (passed "no-free-cycle").
  unfold no_free_cycle in Hfree. rewrite Hflag, Hsign in Hfree.
  destruct (potential_of _ (incl_filter _ _) Hfree) as (y & Y & ? & Hy & Hfalls).
  (* A multiple of any cost that is not 0 pays for the step, and for whatever the potential gains. *)
  assert (Hpays : exists k, 0 <= k /\ forall a, In a (actions M) -> is_free a = false ->
    1 + Y <= k * evaluate (cost a) (inject_Z (from a))).
  { apply pick, large_each. intros a Ha. destruct (is_free a) eqn:E; [now exists 0|].
    apply Qeq_bool_neq in E. pose proof (cost_rises a (from a) Hsign Ha (Z.le_refl _)).
    assert (Hpositive : 0 < evaluate (cost a) (inject_Z (from a))) by lra.
    now apply (large_weaken (large_times _ (1 + Y) Hpositive)). }
  destruct Hpays as (k & ? & Hpays). apply (summable_if_paid flow one price y k); try easy; [apply Hy|].
  intros c' a Hmove%(visited _ _ _ (flow O)). pose proof (price_rises Hsign Hmove). unfold one.
  assert (Henabled := move_enabled Hmove). destruct Hmove as (Hc & Ha & _).
  destruct (is_free a) eqn:E.
  - specialize (Hfalls c' a Hc ltac:(now apply filter_In) Henabled). nra.
  - assert (mean c' a y <= Y) by (apply (mean_at_most formed Ha); [lra|intros; apply Hy]).
    specialize (Hpays a Ha E). destruct (Hy c'). nra.
Qed.
End Lasting.
