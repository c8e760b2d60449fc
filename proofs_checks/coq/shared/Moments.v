(* Where the level falls on average, each of its powers has a potential. This takes the place of the exponentials in
   Lemmas 10 and 16 of docs/certificate.md. *)
From ExactOCMDP Require Export Drift.

(* (y + d)^n ≤ y^n·(1 + n·d/y + k/y²), for a bounded step d. *)
Lemma power_to_first_order B n : 0 <= B -> exists k, 0 <= k /\ forall y d, 1 <= y -> 0 <= y + d -> - B <= d <= B ->
  y * y * power (y + d) n <= power y n * (y * y + count n * y * d + k).
Proof.
  intros HB. induction n as [|n (k & Hk & IH)]; [exists 0; change (count 0) with 0; split; simpl; intros; lra|].
  assert (Hn := count_nonneg n). assert (0 <= count n * (B * B)) by (apply Qmult_le_0_compat; nra).
  exists (k + count n * (B * B) + k * B). split; [nra|]. intros y d Hy Hsum Hd. rewrite count_S. cbn [power].
  assert (Hstep := scale_le _ _ _ Hsum (IH y d Hy Hsum Hd)). assert (Hp := power_ge_1 y n Hy).
  assert (0 <= power y n * (count n * y * (B * B - d * d))) by (repeat apply Qmult_le_0_compat; nra).
  assert (0 <= power y n * (k * (B * y - d))) by (repeat apply Qmult_le_0_compat; nra). lra.
Qed.

(* A power is small beside the next one, up to a constant. *)
Lemma power_below_the_next n delta : 0 < delta ->
  exists k, 0 <= k /\ forall x, 1 <= x -> power x n <= delta * power x (S n) + k.
Proof.
  intros Hdelta. destruct (pick 1 (large_times delta 1 Hdelta)) as (top & Htop & ?).
  assert (Hk := power_ge_1 top n Htop). exists (power top n). split; [lra|]. intros x Hx. simpl.
  assert (Hp := power_ge_1 x n Hx). destruct (Qlt_le_dec top x).
  - assert (1 <= delta * x) by nra. nra.
  - assert (power x n <= power top n) by (apply power_le; lra). assert (0 <= delta * x) by nra. nra.
Qed.

Section Moments.
Context {given : input} {read : well_read}.
Implicit Types (c : configuration) (a : action).

Variables (z : configuration -> Q) (allowed : configuration -> action -> Prop).
Hypothesis falls : forall c a, running M c = true -> In a (actions M) -> allowed c a ->
  (K + D <= level c)%Z -> stop a == 0 -> drift z c a < 0.

(* There are finitely many drifts. *)
Lemma falls_by_a_margin : exists margin, 0 < margin <= 1 /\ forall c a, running M c = true -> In a (actions M) ->
  drift z c a < 0 -> drift z c a <= - margin.
Proof.
  destruct (one_multiple (fun c a => - drift z c a) (fun _ _ => 1)) as (k & Hk & H).
  destruct (share_of 1 k eq_refl Hk) as (margin & ? & ?). exists margin. split; [nra|]. intros c a Hc Ha ?.
  specialize (H c Hc a Ha). rewrite twin_drift in H by easy. specialize (H ltac:(lra)). nra.
Qed.

(* At high levels Y^(n+1) falls by a share of Y^n. *)
Lemma high_levels n : exists (Y : configuration -> Q) share J, 0 < share <= 1
  /\ (forall c, running M c = true -> counter c <= Y c)
  /\ forall c a, running M c = true -> In a (actions M) -> allowed c a -> (J <= level c)%Z ->
       share * power (Y c) n + mean c a (alive M (fun x => power (Y x) (S n))) <= power (Y c) (S n).
Proof.
  destruct (altitude z) as (Y & B & HB & HY & Hstep), falls_by_a_margin as (margin & ? & Hmargin),
    (chances_are_bounded formed) as (least & ? & Hleast), (power_to_first_order B (S n) HB) as (k & ? & Hk).
  set (share := (1 # 2) * margin). assert (Hshare : 0 < share <= 1) by (unfold share; lra).
  destruct (pick_level (K + D) (large_and (large_times share k (proj1 Hshare))
    (large_times least (count (S n) * B + k + 1) ltac:(easy)))) as (J & ? & HJ).
  exists Y, share, J. repeat (split; [easy|]). intros c a Hc Ha Hallowed Hlevel.
  destruct (HJ _ Hlevel) as [Hsmall Hstops], (Hstep c a Ha) as [Hmean Hbounded]. fold (counter c) in Hsmall, Hstops.
  assert (Hy := HY c Hc). assert (Hx := counter_running c Hc). assert (Hp := power_ge_1 (Y c) n ltac:(lra)).
  assert (Hnext : forall o, In o (outcomes a) -> running M (next c o) = true)
    by (intros o Ho; apply (running_in_the_tail c a o Ha Ho); lia).
  assert (Hsquare : 0 < Y c * Y c) by (apply Qmult_lt_0_compat; lra).
  set (change := mean c a (fun x => Y x + - Y c)).
  set (bracket := (1 - stop a) * (Y c * Y c + k) + count (S n) * Y c * change).
  (* To first order, the mean of the power is Y^(n−1) times the bracket. *)
  assert (Horder : Y c * Y c * mean c a (alive M (fun x => power (Y x) (S n))) <= power (Y c) (S n) * bracket).
  { unfold bracket, change. rewrite <- (mean_constant formed Ha c), <- !mean_times, <- mean_plus, <- mean_times.
    apply (mean_le formed Ha). intros o Ho. unfold alive. rewrite (Hnext o Ho).
    pose proof (counter_running _ (Hnext o Ho)). pose proof (HY _ (Hnext o Ho)).
    specialize (Hk (Y c) (Y (next c o) - Y c) ltac:(lra) ltac:(lra) (Hbounded o Ho Hc (Hnext o Ho))).
    assert (Hsame := power_le (Y (next c o)) (Y c + (Y (next c o) - Y c)) (S n) ltac:(lra)).
    apply (scale_le (Y c * Y c)) in Hsame; lra. }
  assert (Hbracket : bracket <= Y c * Y c - share * Y c).
  { assert (Hn : 1 <= count (S n)) by (rewrite count_S; pose proof (count_nonneg n); lra).
    unfold bracket. destruct (Qle_lt_or_eq _ _ (stop_nonneg formed Ha)) as [Hstop%(Hleast a Ha)|Hstop%Qeq_sym].
    - assert (Hchange : change <= B).
      { apply (mean_at_most formed Ha); [easy|]. intros o Ho. apply Hbounded; auto. }
      apply (scale_le (count (S n))) in Hchange; [|lra].
      assert (Hless : counter c * least <= Y c * stop a) by (apply Qmult_le_compat_nonneg; lra).
      assert (Hsum : count (S n) * change + k + 1 <= Y c * stop a) by lra. apply (scale_le (Y c)) in Hsum; [|lra].
      assert (0 <= stop a * k /\ 0 <= k * (Y c - 1) /\ 0 <= Y c * (1 - share))
        by (repeat split; apply Qmult_le_0_compat; lra).
      lra.
    - assert (Hchange : change <= - margin).
      { unfold change. rewrite mean_plus, (mean_constant formed Ha), Hmean, Hstop by easy.
        specialize (Hmargin c a Hc Ha (falls c a Hc Ha Hallowed ltac:(lia) Hstop)). lra. }
      assert (0 <= (count (S n) - 1) * Y c * - change) by (repeat apply Qmult_le_0_compat; lra).
      apply (scale_le (Y c)) in Hchange; [|lra]. apply (scale_le share) in Hy; [|lra].
      rewrite Hstop. unfold share in *. lra. }
  apply (Qmult_le_l _ _ _ Hsquare). apply (scale_le (power (Y c) (S n))) in Hbracket; cbn [power] in *; [lra|].
  apply Qmult_le_0_compat; lra.
Qed.

Lemma potential_of_power n :
  exists phi k, 0 <= k /\ (forall c, 0 <= phi c) /\ (forall c, running M c = false -> phi c == 0)
  /\ (forall c, running M c = true -> level_to n c <= phi c)
  /\ forall c a, running M c = true -> In a (actions M) -> allowed c a -> level_to n c + mean c a phi <= phi c + k.
Proof.
  destruct (high_levels n) as (Y & share & J & ? & HY & Hhigh).
  assert (Hinverse : / share * share == 1) by (field; lra). assert (1 <= / share) by nra.
  set (phi c := / share * alive M (fun x => power (Y x) (S n)) c).
  assert (Hpowers : forall c, running M c = true -> 1 <= level_to n c <= power (Y c) n /\ 1 <= Y c).
  { intros c Hc. pose proof (counter_running c Hc). specialize (HY c Hc).
    repeat split; [now apply power_ge_1|apply power_le|]; lra. }
  assert (Habove : forall c, running M c = true -> level_to n c <= phi c).
  { intros c Hc. unfold phi, alive. rewrite Hc. destruct (Hpowers c Hc). simpl.
    assert (power (Y c) n <= Y c * power (Y c) n) by nra. nra. }
  assert (Hended : forall c, running M c = false -> phi c == 0) by (intros c E; unfold phi, alive; rewrite E; lra).
  destruct (pick 0 (large_up_to J (fun c k => forall a, In a (actions M) -> level_to n c + mean c a phi - phi c <= k)
    (fun c _ => large_each _ _ (fun a _ => large_above _)))) as (k & ? & Hlow).
  exists phi, k. repeat split; try easy.
  - intros c. destruct (running M c) eqn:Hc; [generalize (Hpowers c Hc), (Habove c Hc)|rewrite Hended by easy]; lra.
  - intros c a Hc Ha Hallowed. destruct (Z.le_ge_cases (level c) J) as [Hlevel|Hlevel].
    + specialize (Hlow c Hc Hlevel a Ha). lra.
    + assert (Hfalls := scale_le (/ share) _ _ ltac:(lra) (Hhigh c a Hc Ha Hallowed Hlevel)).
      rewrite Qmult_plus_distr_r, Qmult_assoc, Hinverse in Hfalls. destruct (Hpowers c Hc).
      unfold phi. rewrite mean_times. unfold alive at 2. rewrite Hc. lra.
Qed.
End Moments.
