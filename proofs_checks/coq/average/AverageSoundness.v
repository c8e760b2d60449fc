(* Theorem 11 of docs/certificate.md: a claim about a long-run average holds if it passes its conditions. *)
From ExactOCMDP Require Export Stability.

Section Soundness.
Context {given : input} {read : well_read} {asks : asking} {W : functions} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy) (of_all : bool).

Lemma time_nonneg a : In a (actions M) -> 0 <= duration a.
Proof. intros Ha. apply Qle_bool_iff, (each (passed "time-sign") Ha). Qed.

Lemma average_step {of_all c a} : is_move of_all c a -> within of_all c ->
  let f := function of_all in
  sign of_all * value f c <= sign of_all * (evaluate (net of_all a) (counter c) + mean c a (value f)).
Proof.
  intros Hmove Hwithin f. assert (H : average_bellman of_all = true /\ average_tail of_all = true).
  { generalize (passed "average-lower"), (passed "average-lower-tail"), (passed "average-upper"),
      (passed "average-upper-tail"). cbn -[greatest average_bellman average_tail]. now destruct greatest, of_all. }
  destruct H as [Hbellman Htail]. apply (at_twin Hmove) in Hbellman. apply (at_tail_twin Hmove) in Htail.
  unfold where_closed in Hbellman, Htail.
  rewrite twin_finite, twin_closed, (proj2 Hwithin), (is_closed Hmove Hwithin) in Hbellman, Htail by apply Hmove.
  apply lemma_2; try apply Hmove; try apply Hwithin; try easy.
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
  forall of_all c a, is_move of_all c a -> enabled c a = true -> within of_all c -> 1 + k * raise c a <= A * duration a.
Proof.
  destruct (one_multiple (fun c a => - raise c a) (fun _ _ => 1)) as (k & ? & Hk).
  destruct (one_multiple (fun _ a => duration a) (fun c a => 1 + k * raise c a)) as (A & ? & HA).
  exists k, A. repeat (split; [lra|]). intros of_all c a Hmove Henabled Hwithin.
  destruct (stays_within Hmove Hwithin) as [Hstop%Qeq_bool_iff _], Hmove as (Hc & Ha & _), Hwithin as [_ Hfinite].
  assert (Hless := scale_le k _ _ ltac:(lra) (twin_raise c a Ha Henabled)).
  destruct (Qle_lt_or_eq _ _ (time_nonneg a Ha)) as [?%(HA c Hc a Ha)|Hinstant%Qeq_sym]; [lra|].
  assert (Hfalls := at_twin (any_move Hc Ha Henabled) (passed "no-instant-cycle")).
  unfold no_instant_cycle in Hfalls. rewrite (proj2 (Qeq_bool_iff _ _) Hinstant), Hstop, !twin_finite in Hfalls.
  replace (finite lower_f c || finite upper_f c) with true in Hfalls
    by (unfold function in Hfinite; destruct is_lower; rewrite Hfinite; auto with bool).
  simpl in Hfalls. reflect. specialize (Hk c Hc a Ha ltac:(unfold raise; lra)). rewrite Hinstant. lra.
Qed.

Section Run.
Context {of_all : bool} {s : strategy} {c : configuration} (only : plays_only of_all s) (begins : within of_all c).

(* C_t − g·T_t, for the end g of this function. *)
Definition excess t : Q := total_cost M t s c - rate of_all * total_time M t s c.

Lemma total_time_nonneg t : 0 <= total_time M t s c.
Proof. apply (expected_nonneg formed); [apply only|auto using time_nonneg]. Qed.

(* Summing the Bellman inequalities leaves a term that is small beside t. *)
Lemma excess_is_small n : (forall q, In q (states M) -> degree_below (S n) (h (function of_all) q) = true) ->
  slow n s c -> forall delta, 0 < delta -> eventually (fun t => - (delta * count t) <= sign of_all * excess t).
Proof.
  intros (k & ? & Hgrowth)%(growth (sign of_all)) Hslow delta Hdelta. assert (Hs := proj1 only).
  destruct (share_of delta (2 * k + 1)) as (small & Hsmall & ?); [lra..|].
  apply (eventually_weaken (eventually_and (Hslow small Hsmall)
    (eventually_large (large_times delta (-2 * (sign of_all * value (function of_all) c)) Hdelta)))).
  intros t [Hpowers%(scale_le k) ?]; [|easy].
  assert (Hsum := summed (sign of_all) (function of_all) (net of_all) s c t Hs
    (fun c' a Hplay => let (Hmove, Hwithin) := along only begins Hplay in average_step Hmove Hwithin)).
  rewrite (expected_linear _ price (fun _ a => duration a) (- rate of_all)) in Hsum
    by (intros; unfold net, price, counter; rewrite evaluate_add; simpl; lra).
  assert (remaining M (fun x => sign of_all * value (function of_all) x) t s c
          <= k * remaining M (level_to n) t s c + 0).
  { apply (remaining_le formed); try easy. intros x ?%Hgrowth. unfold level_to. lra. }
  pose proof (count_nonneg t). assert (2 * (k * (small * count t)) <= delta * count t) by nra.
  unfold excess, total_cost, total_time. lra.
Qed.

(* The steps are paid for by time, or by a cost that is worse than the end. *)
Lemma steps_are_paid_for : exists A k B, 1 <= A /\ 0 <= k /\
  forall t, count t <= A * total_time M t s c + k * (sign true * excess t) + B.
Proof.
  destruct each_step_takes_time as (k & A & ? & ? & Hstep), (altitude instants) as (Y & B & _ & HY & Hmean).
  destruct (pick 1 (large_above (A + k * cost_price * rate of_all))) as (A' & ? & HA').
  assert (Hsign : 0 <= sign true * cost_price) by apply Qle_bool_iff, (passed "price-sign").
  exists A', (k * (sign true * cost_price)), (k * alive M Y c). split; [easy|]. split; [nra|]. intros t.
  assert (Hsum : expected M (fun c a => one c a + - A * duration a + - (k * cost_price) * price c a) t s c
                 <= k * alive M Y c).
  { apply (supermartingale formed _ (fun x => k * alive M Y x)); [|apply only|].
    - intros x. unfold alive. destruct (running M x) eqn:E; [|lra]. generalize (HY x E), (counter_running x E). nra.
    - intros c' a Hplay. destruct (may_play_legal (proj1 only) Hplay) as (Hc & Ha & Henabled),
        (along only begins Hplay) as [Hmove Hwithin], (stays_within Hmove Hwithin) as [Hstop _].
      rewrite mean_times, (mean_alive only begins Y Hplay), (proj1 (Hmean c' a Ha) Hstop).
      specialize (Hstep _ _ _ Hmove Henabled Hwithin). unfold alive, one, raise in *. rewrite Hc. lra. }
  rewrite (expected_linear _ (fun c a => one c a + - A * duration a) price (- (k * cost_price))) in Hsum by reflexivity.
  rewrite (expected_linear _ one (fun _ a => duration a) (- A)), (all_steps_count only begins) in Hsum by reflexivity.
  assert (Htime := total_time_nonneg t). apply (scale_le _ _ _ Htime) in HA'.
  unfold excess, total_cost, total_time, sign in *. destruct is_lower; lra.
Qed.

Definition no_worse : Prop :=
  forall delta, 0 < delta -> eventually (fun t => - (delta * total_time M t s c) <= sign of_all * excess t).

Lemma no_worse_is : no_worse ->
  if is_lower of_all then averages_at_least M s c (rate of_all) else averages_at_most M s c (rate of_all).
Proof.
  unfold no_worse, sign, excess. intros H.
  destruct is_lower; intros delta Hdelta; apply (eventually_weaken (H delta Hdelta)); intros; lra.
Qed.
End Run.

(* Where a strategy does better than the end, its time grows like t. *)
Lemma no_stable_strategy_is_better s c n : legal M s -> within true c -> slow n s c ->
  (forall q, In q (states M) -> degree_below (S n) (h (function true) q) = true) -> @no_worse true s c.
Proof.
  intros Hs%anyone_plays Hc Hslow Hdegree delta Hdelta.
  destruct (steps_are_paid_for Hs Hc) as (A & k & B & ? & ? & Hpaid), (share_of delta (2 * A)) as (small & Hsmall & E);
    [lra..|].
  apply (eventually_weaken (eventually_and (excess_is_small Hs Hc n Hdegree Hslow small Hsmall)
                                           (eventually_large (large_above (2 * B))))).
  intros t [? ?]. specialize (Hpaid t). pose proof (total_time_nonneg (c := c) Hs t).
  destruct (Qlt_le_dec (sign true * @excess true s c t) 0); [|nra].
  assert (Htime : count t <= 2 * A * total_time M t s c) by nra. apply (scale_le small) in Htime; [rewrite <- E|]; lra.
Qed.

Lemma own_strategy c : within false c -> (forall n, slow n sigma c) -> @no_worse false sigma c /\ time_passes M sigma c.
Proof.
  intros Hc Hslow. assert (Hs := sigma_plays false). destruct (some_degree (states M) (h (function false))) as [n Hn].
  assert (Hsmall := excess_is_small Hs Hc n Hn (Hslow n)).
  assert (Htime : exists A, 1 <= A /\ eventually (fun t => count t <= A * total_time M t sigma c)).
  { destruct (steps_are_paid_for Hs Hc) as (A & k & B & ? & ? & Hpaid).
    destruct (share_of 1 (4 * k + 1)) as (small & Hpositive & ?); [lra..|]. exists (2 * A). split; [lra|].
    apply (eventually_weaken (eventually_and (Hsmall small Hpositive) (eventually_large (large_above (4 * B))))).
    intros t [Hexcess ?]. specialize (Hpaid t). pose proof (count_nonneg t).
    assert (Hless : sign true * @excess false sigma c t <= small * count t)
      by (unfold sign, is_lower in *; destruct greatest; simpl in *; lra).
    apply (scale_le k) in Hless; [nra|easy]. }
  destruct Htime as (A & HA & Htime). split.
  - intros delta Hdelta. destruct (share_of delta A Hdelta HA) as (small & Hpositive & E).
    apply (eventually_weaken (eventually_and (Hsmall small Hpositive) Htime)).
    intros t [? ?%(scale_le small)]; [rewrite <- E|]; lra.
  - intros T. apply (eventually_weaken (eventually_and Htime (eventually_large (large_above (A * T))))).
    intros t [? ?]. nra.
Qed.

(* Theorem 11. The claim holds from each configuration at which both functions are defined. *)
Theorem theorem_11 L U c : lower C = Number L -> upper C = Number U -> within true c -> within false c ->
  holds_from M asked C L U c.
Proof.
  intros HL HU Hall Hown. assert (Hstable := lemma_10).
  assert (Hdegree : average_degree = true) by exact (passed "average-degree").
  unfold average_degree in Hdegree. assert (Hsigma : forall n, slow n sigma c).
  { intros n. apply Hstable; [apply sigma_plays|now destruct among_stable]. }
  destruct (own_strategy c Hown Hsigma) as [Hclose%no_worse_is ?]. split; [|split; [|split]].
  - intros s Hs. assert (Hplays := anyone_plays s Hs). rewrite stable_iff by easy. split; [|split].
    + intros t. now rewrite (mean_at_is _ (fun _ => 1)), (goes_on Hplays Hall).
    + intros E. rewrite E in Hstable. now apply Hstable.
    + intros Hslow. enough (Hbound : @no_worse true s c).
      { apply no_worse_is in Hbound. unfold rate, is_lower, greatest in Hbound. destruct (goal C); simpl in Hbound;
          now rewrite ?HL, ?HU in Hbound. }
      destruct (among_stable asked);
        [apply (no_stable_strategy_is_better s c _ Hs Hall Hslow); intros q; exact (each Hdegree)|].
      destruct (some_degree (states M) (h (function true))) as [n Hn]. apply (no_stable_strategy_is_better s c n); auto.
  - apply stable_iff; [apply sigma_legal|apply Hsigma].
  - easy.
  - unfold rate, is_lower, greatest in Hclose. destruct (goal C); simpl in Hclose; now rewrite ?HL, ?HU in Hclose.
Qed.

Lemma claim_holds : holds M asked C.
Proof.
  split; [exact claim_makes_sense|]. split; [exact time_nonneg|].
  destruct (andb_prop _ _ (passed "reading")) as [Hends Hreach],
    (andb_prop _ _ (passed "average-start"))
      as [Hall%(defined_within _ _ start_listed) Hown%(defined_within _ _ start_listed)].
  destruct (lower C) as [L|] eqn:HL, (upper C) as [U|] eqn:HU; try easy. exists L, U.
  do 2 (split; [easy|]). split; [now apply theorem_11|]. intros E c Hc. rewrite E in Hreach.
  assert (Hwithin : within true c).
  { induction Hc as [|x a o _ IH Ha Henabled]; [easy|]. now apply (stays_within (any_move (proj1 IH) Ha Henabled)). }
  apply theorem_11; try easy. destruct Hwithin as [Hrunning Hfinite]. split; [easy|].
  assert (H := each Hreach (twin_checked c Hrunning)). cbv beta in H. now rewrite !twin_finite, Hfinite in H.
Qed.
End Soundness.

Definition conditions M asked C outlined (W : functions) : list (string * bool) :=
  let given := input_of M C outlined in shared_conditions ++ @average_conditions given asked W.

Theorem soundness M asked C outlined W : all_pass (conditions M asked C outlined W) = true -> holds M asked C.
Proof. intros [Hread Hok]%all_pass_both. exact (@claim_holds _ Hread asked _ Hok). Qed.
