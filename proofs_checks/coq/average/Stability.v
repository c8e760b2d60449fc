(* What the conditions on an average say of a run that plays only the actions of one function, with Lemma 10 of
   docs/certificate.md. *)
From ExactOCMDP Require Export AverageChecker Bounds Moments.

Class passes {given : input} {asks : asking} {W : functions} : Prop := nothing_failed : failed average_conditions = [].

Section Stability.
Context {given : input} {read : well_read} {asks : asking} {W : functions} {ok : passes}.
Implicit Types (c : configuration) (a : action) (of_all : bool).

Definition passed := passed_in nothing_failed.

(** * Runs go on for ever *)

Definition within of_all c : Prop := running M c = true /\ finite (function of_all) c = true.

Lemma defined_within of_all c : In (state c) (states M) -> defined (function of_all) c = true -> within of_all c.
Proof. unfold defined, within. rewrite running_iff. intros. now reflect. Qed.

Lemma twin_closed f c a : In a (actions M) -> closed f (twin c) a = closed f c a.
Proof.
  intros Ha. unfold closed. f_equal. apply forallb_same. intros o Ho. unfold defined, finite, entry.
  now destruct (twin_next c a o Ha Ho) as [-> ->].
Qed.

Lemma is_closed {of_all c a} : is_move of_all c a -> within of_all c -> closed (function of_all) c a = true.
Proof.
  intros Hmove [_ Hfinite]. assert (H : average_closed of_all = true)
    by now destruct (andb_prop _ _ (passed "average-closed")), of_all.
  apply (at_twin Hmove) in H. cbv beta in H. now rewrite twin_finite, Hfinite, twin_closed in H by apply Hmove.
Qed.

Lemma stays_within {of_all c a} : is_move of_all c a -> within of_all c ->
  stop a == 0 /\ forall o, In o (outcomes a) -> within of_all (next c o).
Proof.
  intros Hmove [?%Qeq_bool_iff H]%(is_closed Hmove)%andb_prop. split; [easy|]. intros o Ho.
  apply defined_within, (each H Ho). apply (target_listed formed (proj1 (proj2 Hmove)) o Ho).
Qed.

(** * One step *)

Lemma time_nonneg a : In a (actions M) -> 0 <= duration a.
Proof. intros Ha. apply Qle_bool_iff, (each (passed "time-sign") Ha). Qed.

Lemma twin_rate of_all c : rate of_all (twin c) = rate of_all c.
Proof. unfold rate. now rewrite column_of_twin. Qed.

Lemma average_step {of_all c a} : is_move of_all c a -> within of_all c ->
  let f := function of_all in
  sign of_all * value f c <= sign of_all * (evaluate (net of_all c a) (counter c) + mean c a (value f)).
Proof.
  intros Hmove Hwithin f. assert (H : average_bellman of_all = true /\ average_tail of_all = true).
  { generalize (passed "average-lower"), (passed "average-lower-tail"), (passed "average-upper"),
      (passed "average-upper-tail"). cbn -[greatest average_bellman average_tail]. now destruct greatest, of_all. }
  destruct H as [Hbellman Htail]. apply (at_twin Hmove) in Hbellman. apply (at_tail_twin Hmove) in Htail.
  unfold where_closed, net in Hbellman, Htail. rewrite twin_rate in Hbellman, Htail.
  rewrite twin_finite, twin_closed, (proj2 Hwithin), (is_closed Hmove Hwithin) in Hbellman, Htail by apply Hmove.
  apply (lemma_2 _ f (net of_all c)); try apply Hmove; try apply Hwithin; try easy.
  apply forallb_forall. intros o Ho. now apply (stays_within Hmove Hwithin).
Qed.

(* By how much a step raises j + y − λ·(the cost so far). That is no more than at its twin. *)
Definition raise c a : Q := drift instants c a - cost_price * price c a.

Lemma twin_raise c a : In a (actions M) -> enabled c a = true -> raise c a <= raise (twin c) a.
Proof.
  intros Ha (_ & _ & Hupto)%enabled_iff. unfold raise. rewrite twin_drift by easy.
  enough (H : evaluate (times cost_price (cost a)) (counter (twin c))
              <= evaluate (times cost_price (cost a)) (counter c))
    by (rewrite !evaluate_times in H; unfold price, counter in *; lra).
  apply twin_rises. rewrite twin_in_last_period. intros ?%Z.leb_le. pose proof sizes.
  assert (Htail := each (passed "price-tail") Ha). unfold price_tail, is_tail in Htail.
  destruct (shape_of a Ha) as (_ & Hbelow & _), (upto a) as [j|]; [|easy].
  specialize (Hupto j eq_refl). specialize (Hbelow j eq_refl). lia.
Qed.

Lemma each_step_takes_time : exists k A, 0 <= k /\ 0 <= A /\
  forall of_all c a, (of_all = true -> all_take_time = true) -> is_move of_all c a -> within of_all c ->
  1 + k * raise c a <= A * duration a.
Proof.
  destruct (one_multiple (fun c a => - raise c a) (fun _ _ => 1)) as (k & ? & Hk).
  destruct (one_multiple (fun _ a => duration a) (fun c a => 1 + k * raise c a)) as (A & ? & HA).
  exists k, A. repeat (split; [lra|]). intros of_all c a Hpaced Hmove Hwithin. assert (Henabled := move_enabled Hmove).
  assert (Htested : is_move all_take_time c a)
    by (destruct all_take_time; [exact (move_of_all Hmove)|destruct of_all; [now lapply Hpaced|easy]]).
  destruct (stays_within Hmove Hwithin) as [Hstop%Qeq_bool_iff _], Hmove as (Hc & Ha & _), Hwithin as [_ Hfinite].
  assert (Hless := scale_le k _ _ ltac:(lra) (twin_raise c a Ha Henabled)).
  destruct (Qle_lt_or_eq _ _ (time_nonneg a Ha)) as [?%(HA c Hc a Ha)|Hinstant%Qeq_sym]; [lra|].
  assert (Hfalls := at_twin Htested (passed "no-instant-cycle")).
  unfold no_instant_cycle in Hfalls. rewrite (proj2 (Qeq_bool_iff _ _) Hinstant), Hstop, !twin_finite in Hfalls.
  replace (finite (function false) c || _) with true in Hfalls
    by (destruct of_all; rewrite Hfinite; [now rewrite Hpaced, orb_true_r|easy]).
  simpl in Hfalls. reflect. specialize (Hk c Hc a Ha ltac:(unfold raise; lra)). rewrite Hinstant. lra.
Qed.

Lemma gain_step {of_all c a} : is_move of_all c a -> within of_all c ->
  sign of_all * rate of_all c <= mean c a (fun x => sign of_all * rate of_all x).
Proof.
  intros Hmove Hwithin. destruct (stays_within Hmove Hwithin) as [Hstop _]. pose proof Hmove as (_ & Ha & _).
  enough (H : 0 <= sign of_all * mean c a (fun x => rate of_all x + - rate of_all c))
    by (rewrite mean_plus, (mean_constant formed Ha), Hstop in H; rewrite mean_times; lra).
  assert (H : average_gain of_all = true) by now destruct (andb_prop _ _ (passed "average-gain")), of_all.
  unfold average_gain in H. destruct (is_some gains) eqn:E.
  - apply (at_twin Hmove) in H. cbv beta in H. rewrite twin_finite, (proj2 Hwithin), twin_rate in H. reflect.
    rewrite sum_lcm_is_sum in H. rewrite H. apply Qle_lteq. right. apply Qmult_comp, sum_eq; [easy|]. intros o Ho.
    unfold rate at 1 3. now rewrite (proj2 (twin_next c a o Ha Ho)).
  - unfold rate. destruct gains; [easy|]. rewrite (mean_constant formed Ha). lra.
Qed.

Lemma gains_are_bounded of_all :
  exists top, forall c, running M c = true -> - top <= sign of_all * rate of_all c <= top.
Proof.
  destruct (pick 0 (large_twins (fun c k => - (sign of_all * rate of_all c) <= k /\ sign of_all * rate of_all c <= k)
    (fun c => large_and (large_above _) (large_above _)))) as (top & _ & Htop).
  exists top. intros c H%Htop. rewrite twin_rate in H. lra.
Qed.

(** * Whole runs *)

Section Run.
Context {of_all : bool} {first : configuration} {visits : configuration -> action -> Prop}.
Context (only : forall c a, visits c a -> may_play of_all first c a) (begins : within of_all first).

Lemma comes_within {c} : comes_to of_all first c -> within of_all c.
Proof. induction 1 as [|c a o _ IH Hmove]; [easy|now apply (stays_within Hmove)]. Qed.

Lemma stays {c a} : visits c a -> is_move of_all c a /\ within of_all c.
Proof. now intros [?%comes_within ?]%only. Qed.

Lemma mean_alive f {c a} : visits c a -> mean c a (alive M f) == mean c a f.
Proof.
  intros [Hmove Hwithin]%stays. apply mean_eq. intros o [E _]%(stays_within Hmove Hwithin). unfold alive. now rewrite E.
Qed.

Lemma goes_on {T} : lawful first visits T -> rest T (fun _ => 1) == 1.
Proof.
  intros law. apply Qle_antisym; [now apply (rest_at_most law)|].
  assert (H : alive M (fun _ => 1) first <= total T (fun c a => 0 * one c a) + rest T (alive M (fun _ => 1))).
  { apply (ascent law); [intros x E; unfold alive; now rewrite E|]. intros c a Hplay.
    destruct (stays Hplay) as [Hmove Hwithin], (stays_within Hmove Hwithin) as [Hstop _], Hmove as (E & Ha & _).
    rewrite (mean_alive _ Hplay), (mean_constant formed Ha). unfold alive. rewrite E. lra. }
  rewrite (total_times law), (rest_le law _ (fun _ => 1)) in H by (intros x E; unfold alive; now rewrite E).
  unfold alive in H. rewrite (proj1 begins) in H. lra.
Qed.

(* Summing the Bellman inequalities leaves only a power of the level. *)
Lemma excess_is_a_power n : (forall q, In q (states M) -> degree_below (S n) (h (function of_all) q) = true) ->
  exists k, 0 <= k /\ forall T, lawful first visits T ->
  sign of_all * value (function of_all) first + total T (fun c a => sign of_all * rate of_all c * duration a)
  <= sign of_all * total T price + k * rest T (level_to n).
Proof.
  intros (k & ? & Hsum)%(summed (sign of_all)). exists k. split; [easy|]. intros T law.
  specialize (Hsum _ _ _ (fun c a => price c a + -1 * (rate of_all c * duration a)) law).
  rewrite (total_linear _ _ _ law _ (fun _ _ => 0 * 0) (fun c a => rate of_all c * duration a) (sign of_all)),
    (total_times law)
    by (intros; lra).
  rewrite (total_plus law), (total_times law) in Hsum. lapply Hsum; [lra|]. intros c a [Hmove Hwithin]%stays.
  generalize (average_step Hmove Hwithin). unfold net, price, counter. cbv zeta. rewrite evaluate_add. simpl. lra.
Qed.

(* Lemma 10, in the form that is needed. Each power has a potential, which gains at most a constant in a step. The
   level plus z falls on average, as in Lemma 16. *)
Lemma lemma_10 n : of_all = negb among_stable -> exists k B, 0 <= k /\ forall T, lawful first visits T ->
  total T (fun c _ => level_to n c) + rest T (level_to n) <= k * total T one + B.
Proof.
  intros E. destruct (potential_of_power potential (fun c a => is_move of_all c a /\ within of_all c)) with (n := n)
    as (phi & k & ? & Hphi & _ & Habove & Hstep).
  { intros x a _ Ha [Hmove [_ Hfinite]] Hlevel%Z.leb_le _.
    assert (H : average_stable of_all = true) by (rewrite E; exact (passed "average-stable")).
    apply (at_tail_twin Hmove) in H. cbv beta in H. rewrite twin_in_last_period, twin_finite, Hfinite in H.
    unfold in_last_period in H.
    rewrite Hlevel in H. simpl in H. reflect. now rewrite twin_drift in H. }
  exists k, (phi first). split; [easy|]. intros T law.
  assert (Hsum := descent law (fun c a => level_to n c + - k * one c a) phi (fun c _ => Hphi c)).
  rewrite (total_plus law), (total_times law) in Hsum. rewrite (rest_le law _ _ Habove). lapply Hsum; [lra|].
  intros c a Hplay%stays. pose proof Hplay as [(Hc & Ha & _) _]. specialize (Hstep c a Hc Ha Hplay). unfold one. lra.
Qed.

(* The steps are paid for by time, or by the price of the cost. *)
Lemma steps_are_paid_for : (of_all = true -> all_take_time = true) -> exists A k B, 0 <= A /\ 0 <= k /\
  forall T, lawful first visits T ->
  total T one <= A * total T (fun _ a => duration a) + k * cost_price * total T price + B.
Proof.
  intros Hpaced. destruct each_step_takes_time as (k & A & ? & ? & Hstep), (altitude instants)
    as (Y & B & _ & HY & Hmean).
  exists A, k, (k * alive M Y first). do 2 (split; [easy|]). intros T law.
  assert (Hsum : total T (fun c a => one c a + - A * duration a + - (k * cost_price) * price c a)
    <= k * alive M Y first).
  { apply (supermartingale law _ (fun x => k * alive M Y x)).
    - intros x. unfold alive. destruct (running M x) eqn:E; [|lra]. generalize (HY x E), (counter_running x E). nra.
    - intros c a Hplay. destruct (stays Hplay) as [Hmove Hwithin], (stays_within Hmove Hwithin) as [Hstop _].
      specialize (Hstep _ _ _ Hpaced Hmove Hwithin). destruct Hmove as (Hc & Ha & _).
      rewrite mean_times, (mean_alive Y Hplay), (proj1 (Hmean c a Ha) Hstop). unfold alive, one, raise in *. rewrite Hc.
      lra. }
  rewrite !(total_plus law), !(total_times law) in Hsum. lra.
Qed.
End Run.
End Stability.
