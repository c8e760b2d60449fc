(* Lemma 2 of docs/certificate.md: for a polynomial plus a table, finitely many inequalities stand for all levels. *)
From ExactOCMDP Require Export Flows.

Section Bounds.
Context {given : input} {read : well_read}.
Implicit Types (c : configuration) (a : action) (f : bound).

Lemma twin_entry f c : entry f (twin c) = entry f c.
Proof. unfold entry. now rewrite column_of_twin. Qed.

Lemma twin_finite f c : finite f (twin c) = finite f c.
Proof. unfold finite. now rewrite twin_entry, (proj1 (twin_here c)). Qed.

Lemma twin_finite_after f c a : In a (actions M) -> finite_after f (twin c) a = finite_after f c a.
Proof.
  intros Ha. apply forallb_same. intros o Ho. unfold finite, entry. now destruct (twin_next c a o Ha Ho) as [-> ->].
Qed.

(* From a twin upwards f changes exactly as h does, *)
Lemma twin_scaled f c q d : (- D <= d)%Z ->
  scaled f (At q (level c + d)) - scaled f (At q (level (twin c) + d))
  == evaluate (h f q) (inject_Z (level c + d)) - evaluate (h f q) (inject_Z (level (twin c) + d)).
Proof.
  intros Hd. pose proof sizes. destruct (twin_cases c) as [[_ ->]|?]; [lra|].
  unfold scaled, entry, column, counter. cbn [state level]. destruct (twin_column c d Hd) as [-> ->].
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

(* By how much an inequality holds. That is at least as much as at the twin. *)
Definition room (sign : Q) f (charge : action -> list Q) c a : Q :=
  sign * (evaluate (charge a) (counter c) + mean c a (value f) - value f c).

Lemma twin_room sign f charge c a :
  running M c = true -> In a (actions M) -> finite f c = true -> finite_after f c a = true ->
  (in_last_period (twin c) implies in_the_tail sign f charge (twin c) a) = true ->
  sign * gain f charge (twin c) a <= unit_of f * room sign f charge c a.
Proof.
  unfold in_the_tail, room. intros Hc Ha Hfinite Hafter Htail.
  assert (Hrises := twin_rises (times sign (slack f charge (state c) a)) c ltac:(intros E; now rewrite E in Htail)).
  rewrite !evaluate_times in Hrises. assert (Hchange := twin_gain f charge c a Ha).
  rewrite (gain_value f charge c a) in Hchange by easy. apply (Qmult_comp sign sign (Qeq_refl _)) in Hchange. lra.
Qed.

Lemma lemma_2 sign f charge c a :
  running M c = true -> In a (actions M) -> finite f c = true -> finite_after f c a = true ->
  bellman sign f charge (twin c) a = true ->
  (in_last_period (twin c) implies in_the_tail sign f charge (twin c) a) = true ->
  sign * value f c <= sign * (evaluate (charge a) (counter c) + mean c a (value f)).
Proof.
  intros Hc Ha Hfinite Hafter Hgain%Qle_bool_iff Htail. rewrite (twin_room sign f charge c a) in Hgain by easy.
  apply (Qmult_le_l _ _ _ (unit_positive f)). unfold room in Hgain. lra.
Qed.

(* f grows no faster than its h, since the table has finitely many entries. *)
Lemma growth sign f (n : string -> nat) :
  (forall q, In q (states M) -> large (fun k => forall x, 1 <= x -> sign * evaluate (h f q) x <= k * power x (n q))) ->
  exists k, 0 <= k /\ forall c, running M c = true -> sign * value f c <= k * power (counter c) (n (state c)).
Proof.
  intros Hdegree. assert (H : exists k, 0 <= k /\
    (forall q, In q (states M) -> forall x, 1 <= x -> sign * evaluate (h f q) x <= k * power x (n q))
    /\ forall c, In c checked -> sign * match entry f c with Some x => x | None => 0 end <= k).
  { apply pick, large_and; apply large_each; intros; [auto|apply large_above]. }
  destruct H as (k & ? & Hh & Htable). assert (0 < / unit_of f) by easy. exists (/ unit_of f * (2 * k)).
  split; [nra|]. intros c Hc. assert (Hx := counter_running c Hc). assert (Hpower := power_ge_1 _ (n (state c)) Hx).
  specialize (Htable _ (twin_checked c Hc)). rewrite twin_entry in Htable.
  assert (Hscaled : sign * scaled f c <= 2 * k * power (counter c) (n (state c))).
  { unfold scaled. apply running_iff in Hc as [Hq ->%Z.leb_le]. specialize (Hh _ Hq _ Hx). nra. }
  apply (scale_le (/ unit_of f)) in Hscaled; [|easy]. unfold value. destruct (_ && _); [lra|].
  rewrite Qmult_0_r. apply Qmult_le_0_compat; nra.
Qed.

Lemma value_ended f c : running M c = false -> value f c = 0.
Proof. intros E. unfold value. now rewrite E. Qed.

(* Summed along the runs, the inequality of Lemma 2 leaves only the last term of f, which is at most a power. *)
Lemma summed sign f n : (forall q, In q (states M) -> degree_below (S n) (h f q) = true) -> exists k, 0 <= k /\
  forall first visits T r, lawful first visits T ->
  (forall c a, visits c a -> sign * value f c <= sign * (r c a + mean c a (value f))) ->
  sign * value f first <= sign * total T r + k * rest T (level_to n).
Proof.
  intros Hdegree. destruct (growth sign f (fun _ => n)) as (k & ? & Hk); [auto using at_most_its_degree|].
  exists k. split; [easy|]. intros first visits T r law Hstep.
  rewrite <- (total_times law), <- (rest_times law), <- (rest_le law (fun c => sign * value f c)) by easy.
  apply (ascent law _ (fun c => sign * value f c));
    [intros c ->%(value_ended f)|intros c a ?%Hstep; rewrite mean_times]; lra.
Qed.
End Bounds.
