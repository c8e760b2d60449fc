(* "Bounds" of docs/certificate.md, up to Theorem 3: finitely many inequalities stand for all levels. *)
From ExactOCMDP Require Export Lasting.

Section Bounds.
Context {given : input} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy) (f : bound).

(** * Each configuration has a twin among those checked *)

Definition twin c := At (state c) (wrap (K + D) P (level c)).

Lemma twin_cases c : (level c < K + D)%Z /\ twin c = c
  \/ (K + D <= level (twin c) < K + D + P /\ level (twin c) <= level c /\ exists n, level c = level (twin c) + n * P)%Z.
Proof.
  pose proof sizes. destruct c as [q j]. unfold twin, wrap. simpl. destruct (Z.ltb_spec j (K + D)); [now left|right].
  pose proof (Z.mod_pos_bound (j - (K + D)) P). pose proof (Z.mod_le (j - (K + D)) P).
  pose proof (Z.div_mod (j - (K + D)) P). repeat split; try lia. exists ((j - (K + D)) / P)%Z. lia.
Qed.

Lemma twin_checked c : running M c = true -> In (twin c) checked.
Proof.
  intros [? ?]%running_iff. pose proof sizes. apply in_configurations; [easy|].
  destruct (twin_cases c) as [[? ->]|?]; lia.
Qed.

(* After a change of at least −D, both are still running or not, and use the same column. *)
Lemma twin_column c d : (- D <= d)%Z ->
  (1 <=? level (twin c) + d)%Z = (1 <=? level c + d)%Z /\ wrap K P (level (twin c) + d) = wrap K P (level c + d).
Proof.
  intros. pose proof sizes. destruct (twin_cases c) as [[_ ->]|(? & ? & n & E)]; [easy|]. split.
  - apply eq_true_iff_eq. rewrite !Z.leb_le. lia.
  - unfold wrap. rewrite !(proj2 (Z.ltb_ge _ K)) by lia. f_equal.
    rewrite <- (Z.mod_add _ n P) by lia. f_equal. lia.
Qed.

Lemma twin_here c : (1 <=? level (twin c))%Z = (1 <=? level c)%Z /\ wrap K P (level (twin c)) = wrap K P (level c).
Proof. pose proof sizes. pose proof (twin_column c 0 ltac:(lia)) as E. now rewrite !Z.add_0_r in E. Qed.

Lemma twin_entry f c : entry f (twin c) = entry f c.
Proof. unfold entry. now rewrite (proj2 (twin_here c)). Qed.

Lemma twin_finite f c : finite f (twin c) = finite f c.
Proof. unfold finite. now rewrite twin_entry, (proj1 (twin_here c)). Qed.

Lemma twin_finite_after f c a : In a (actions M) -> finite_after f (twin c) a = finite_after f c a.
Proof.
  intros Ha. apply forallb_same. intros o [_ Ho]%(shape_of a Ha). unfold finite, entry. cbn [next state level].
  now destruct (twin_column c _ Ho) as [-> ->].
Qed.

Lemma twin_choice c : choice M (plays C) (twin c) = choice M (plays C) c.
Proof. unfold choice. fold K P. now rewrite (proj2 (twin_here c)). Qed.

Lemma twin_enabled c a : In a (actions M) -> enabled (twin c) a = enabled c a.
Proof.
  intros. pose proof sizes. destruct (twin_cases c) as [[_ ->]|?]; [easy|].
  destruct c. apply enabled_in_tail; simpl in *; easy || lia.
Qed.

Lemma twin_actions c : lower_actions (twin c) = lower_actions c /\ upper_actions (twin c) = upper_actions c.
Proof.
  unfold lower_actions, upper_actions, chosen.
  now rewrite !enabled_at_is, !played_is, twin_choice, (filter_ext_in _ _ _ (twin_enabled c)).
Qed.

(* So f changes exactly as h does, *)
Lemma twin_scaled f c q d : (- D <= d)%Z ->
  scaled f (At q (level c + d)) - scaled f (At q (level (twin c) + d))
  == evaluate (h f q) (inject_Z (level c + d)) - evaluate (h f q) (inject_Z (level (twin c) + d)).
Proof.
  intros Hd. pose proof sizes. destruct (twin_cases c) as [[_ ->]|?]; [lra|].
  unfold scaled, entry, counter. cbn [state level]. destruct (twin_column c d Hd) as [-> ->].
  rewrite (proj2 (Z.leb_le 1 _)) by lia. lra.
Qed.

Lemma twin_scaled_here f c :
  scaled f c - scaled f (twin c) == evaluate (h f (state c)) (counter c) - evaluate (h f (state c)) (counter (twin c)).
Proof.
  pose proof sizes. pose proof (twin_scaled f c (state c) 0 ltac:(lia)) as E. rewrite !Z.add_0_r in E. now destruct c.
Qed.

Lemma evaluate_slack f charge c a : evaluate (slack f charge (state c) a) (counter c)
  == evaluate (charge a) (counter c) * unit_of f + mean c a (fun x => evaluate (h f (state x)) (counter x))
     - evaluate (h f (state c)) (counter c).
Proof.
  unfold slack, mean. induction (outcomes a) as [|o rest IH]; cbn [fold_right sum];
    rewrite evaluate_add, !evaluate_times; [lra|].
  rewrite IH, evaluate_shift, counter_next, (Qplus_comm (counter c)). unfold sum. simpl. lra.
Qed.

Lemma gain_is f charge c a :
  gain f charge c a == evaluate (charge a) (counter c) * unit_of f + mean c a (scaled f) - scaled f c.
Proof. unfold gain, mean. rewrite plus_lcm_is_plus, sum_lcm_is_sum. lra. Qed.

(* and cost + E[f] − f exactly as the slack does. *)
Lemma twin_gain f charge c a : In a (actions M) -> gain f charge c a - gain f charge (twin c) a
  == evaluate (slack f charge (state c) a) (counter c) - evaluate (slack f charge (state c) a) (counter (twin c)).
Proof.
  intros Ha. rewrite evaluate_slack, (evaluate_slack f charge (twin c)).
  set (h_of x := evaluate (h f (state x)) (counter x)).
  assert (mean c a (scaled f) + mean (twin c) a h_of == mean (twin c) a (scaled f) + mean c a h_of).
  { unfold mean. rewrite <- !sum_plus. apply sum_eq. intros o [_ Ho]%(shape_of a Ha).
    rewrite <- !Qmult_plus_distr_r. apply Qmult_comp; [easy|].
    pose proof (twin_scaled f c (target o) _ Ho). unfold h_of, counter, next. cbn [state level]. lra. }
  pose proof (twin_scaled_here f c). rewrite !gain_is. change (state (twin c)) with (state c). lra.
Qed.

Lemma twin_rises p c : (in_last_period (twin c) = true -> rises_from (K + D) p = true) ->
  evaluate p (counter (twin c)) <= evaluate p (counter c).
Proof. intros H. destruct (twin_cases c) as [[_ ->]|?]; [lra|]. apply (rises (K + D)); [apply H, Z.leb_le|]; lia. Qed.

(** * The certificate's strategy *)

Definition sigma : strategy := follow M (plays C).

Lemma chosen_enabled c : running M c = true ->
  exists a, choice M (plays C) c = Some a /\ In a (actions M) /\ enabled c a = true.
Proof.
  intros H%twin_checked%(each (passed "strategy-enabled")). unfold strategy_enabled in H.
  rewrite played_is, twin_choice in H.
  destruct choice as [a|] eqn:E; [|easy]. assert (Ha : In a (actions M)).
  { unfold choice in E. destruct find; [|easy]. eapply nth_error_In, E. }
  rewrite twin_enabled in H; eauto.
Qed.

Lemma sigma_legal : legal M sigma.
Proof.
  intros history c (a & E & ?)%chosen_enabled. unfold sigma, follow. rewrite E.
  split; [easy|]. now intros p b [[= <- <-]|[]].
Qed.

Lemma sigma_plays c c' a : may_play M sigma c c' a -> In a (chosen c').
Proof.
  intros (_ & history & p & H)%may_play_somewhere. unfold sigma, follow, chosen in *. rewrite played_is.
  destruct choice; [|easy]. destruct H as [[= _ <-]|[]]. now left.
Qed.

Lemma anyone_plays s c c' a : legal M s -> may_play M s c c' a -> In a (enabled_at c').
Proof. intros Hs [_ H]%(may_play_legal Hs). now apply in_enabled_at. Qed.

(** * Lemma 2 *)

(* The function f of the page where it is finite, and 0 elsewhere. *)
Definition value f c : Q := if running M c && finite f c then / unit_of f * scaled f c else 0.

Lemma unit_positive f : 0 < unit_of f.
Proof. easy. Qed.

Lemma scaled_value f c : In (state c) (states M) -> finite f c = true -> scaled f c == unit_of f * value f c.
Proof.
  intros Hstate%listed_iff Hfinite. unfold value, running, scaled. rewrite Hstate, Hfinite.
  destruct (1 <=? level c)%Z; simpl; [now field|lra].
Qed.

Lemma gain_value f charge c a :
  running M c = true -> In a (actions M) -> finite f c = true -> finite_after f c a = true ->
  gain f charge c a == unit_of f * (evaluate (charge a) (counter c) + mean c a (value f) - value f c).
Proof.
  intros [? _]%running_iff Ha ? Hafter. rewrite gain_is.
  rewrite scaled_value, (mean_eq c a _ (fun x => unit_of f * value f x)), mean_times; [lra| |easy..].
  intros o Ho. apply scaled_value; [apply (target_listed formed Ha o Ho)|apply (each Hafter Ho)].
Qed.

(* Lemma 2, for the lower f: its Bellman condition holds at all levels. *)
Lemma lemma_2_lower c a : running M c = true -> In a (actions M) -> In a (lower_actions c) ->
  finite lower_f c = true -> finite_after lower_f c a = true -> value lower_f c <= price c a + mean c a (value lower_f).
Proof.
  intros Hc Ha Hlower Hfinite Hafter. assert (Htwin := twin_checked c Hc).
  assert (Happlies : forall test, for_lower test (twin c) = true -> test (twin c) a = true).
  { unfold for_lower. rewrite twin_finite, Hfinite, (proj1 (twin_actions c)). intros test H.
    apply (each H) in Hlower. now rewrite twin_finite_after, Hafter in Hlower. }
  assert (Hbellman := Happlies _ (each (passed "lower-bellman") Htwin)). cbv beta in Hbellman. reflect.
  assert (Htail := each (passed "lower-tail") Htwin). unfold lower_tail in Htail.
  assert (Hrises := twin_rises (slack lower_f cost (state c) a) c ltac:(intros E; rewrite E in Htail;
    exact (Happlies _ Htail))).
  assert (Hgain : 0 <= gain lower_f cost c a) by (pose proof (twin_gain lower_f cost c a Ha); lra).
  rewrite gain_value in Hgain by easy. pose proof (unit_positive lower_f). unfold price. fold (counter c). nra.
Qed.

(* The three conditions that the upper f and the bound on the steps share. *)
Definition bounds_above f charge : Prop := forall c, In c checked ->
  upper_sign f c = true /\ upper_bellman f charge c = true /\ upper_tail f charge c = true.

Lemma upper_conditions : bounds_above upper_f cost /\ forall f, steps W = Some f -> bounds_above f per_step.
Proof.
  destruct (andb_prop _ _ (passed "upper-sign")) as [S1 S2], (andb_prop _ _ (passed "upper-bellman")) as [B1 B2],
    (andb_prop _ _ (passed "upper-tail")) as [T1 T2].
  split; [|intros f E; rewrite E in *]; intros c Hc; repeat split; eapply each; eassumption.
Qed.

Lemma upper_rises f charge c :
  bounds_above f charge -> running M c = true -> finite f c = true -> 0 <= scaled f (twin c) <= scaled f c.
Proof.
  intros Hf (Hsign & _)%twin_checked%Hf Hfinite. unfold upper_sign in Hsign. rewrite twin_finite, Hfinite in Hsign.
  apply andb_prop in Hsign as [? Hsign]. reflect. pose proof (twin_scaled_here f c).
  pose proof (twin_rises (h f (state c)) c ltac:(intros E; now rewrite E in Hsign)). lra.
Qed.

(* Lemma 2, for an upper f: at all levels it is not negative, *)
Lemma lemma_2_sign f charge c : bounds_above f charge -> 0 <= value f c.
Proof.
  intros Hf. unfold value. destruct (_ && _) eqn:E; [reflect|lra].
  pose proof (upper_rises f charge c Hf ltac:(easy) ltac:(easy)). apply Qmult_le_0_compat; [easy|lra].
Qed.

(* and its Bellman condition holds. *)
Lemma lemma_2_upper f charge c a :
  bounds_above f charge -> running M c = true -> In a (actions M) -> In a (upper_actions c) ->
  finite f c = true -> finite_after f c a = true /\ evaluate (charge a) (counter c) + mean c a (value f) <= value f c.
Proof.
  intros Hf Hc Ha Hupper Hfinite. destruct (Hf _ (twin_checked c Hc)) as (_ & Hbellman & Htail).
  unfold upper_bellman, upper_tail in *. rewrite twin_finite, Hfinite, (proj2 (twin_actions c)) in *.
  destruct (andb_prop _ _ (each Hbellman Hupper)) as [Hafter ?]. rewrite twin_finite_after in Hafter by easy. reflect.
  assert (Hrises := twin_rises (times (-1) (slack f charge (state c) a)) c ltac:(intros E; rewrite E in Htail;
    exact (each Htail Hupper))).
  rewrite !evaluate_times in Hrises.
  assert (Hgain : gain f charge c a <= 0) by (pose proof (twin_gain f charge c a Ha); lra).
  rewrite gain_value in Hgain by easy. pose proof (unit_positive f). split; [easy|nra].
Qed.

(** * Theorem 3 *)

Definition plays_only (allowed : configuration -> list action) s c : Prop :=
  forall c' a, may_play M s c c' a -> In a (allowed c').

Lemma charged_at_most f charge s c t :
  bounds_above f charge -> legal M s -> plays_only upper_actions s c -> finite f c = true ->
  expected M (fun c a => evaluate (charge a) (counter c)) t s c <= value f c.
Proof.
  intros Hf Hs Honly Hfinite.
  assert (Hstep : forall c' a, may_play M s c c' a -> finite f c' = true ->
            finite_after f c' a = true /\ evaluate (charge a) (counter c') + mean c' a (value f) <= value f c').
  { intros c' a Hplay. destruct (may_play_legal Hs Hplay) as (? & ? & _). apply lemma_2_upper; auto. }
  apply (supermartingale formed); [eauto using lemma_2_sign|easy|]. intros c' a Hplay. apply Hstep; [easy|].
  apply (invariant (fun x => finite f x = true) s c Hfinite) in Hplay; [easy|].
  intros x b o Hx [Hafter _]%(Hstep x b Hx). exact (each Hafter).
Qed.

(* Theorem 3. Where the upper f is finite, a strategy that plays only its actions has a finite time, and costs
   at most f. *)
Theorem theorem_3 s c : legal M s -> plays_only upper_actions s c -> finite upper_f c = true ->
  costs_at_most M s c (value upper_f c).
Proof.
  intros Hs Honly Hfinite. destruct upper_conditions as [Hupper Hsteps].
  assert (Hcost : forall t, expected M price t s c <= value upper_f c)
    by (intros t; now apply (charged_at_most upper_f cost)).
  split; [|easy]. destruct (needs_finite_time C) eqn:Hflag; [|apply lemma_1; [easy..|now eexists]].
  destruct (running M c) eqn:Hc; [|exists 0; intros; now rewrite expected_ended].
  assert (H := each (passed "upper-steps") (twin_checked c Hc)). unfold upper_steps in H.
  rewrite Hflag, twin_finite, Hfinite in H.
  destruct (steps W) as [f|]; [|easy]. rewrite twin_finite in H. exists (value f c). intros t.
  rewrite <- (charged_at_most f per_step s c t) by auto.
  rewrite (expected_linear _ (fun c a => evaluate (per_step a) (counter c)) one 0) by (intros; simpl; lra). lra.
Qed.
End Bounds.
