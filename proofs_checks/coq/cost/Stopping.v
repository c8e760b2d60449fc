(* Optional stopping, for a strategy of finite time. *)
From ExactOCMDP Require Export CostSpecification Runs.

(* A sequence that gains at least δ/(t + 1) at each step t is not bounded. *)
Lemma harmonic (u : nat -> Q) delta B :
  0 < delta -> (forall t, delta <= (count t + 1) * (u (S t) - u t)) -> ~ forall t, u t <= B.
Proof.
  intros Hdelta Hgain Hbounded.
  assert (Hstretch : forall t n N, count t + count n <= N -> count n * delta <= N * (u (n + t)%nat - u t)).
  { induction n as [|n IH]; intros N; simpl plus; [change (count 0) with 0; lra|]. rewrite count_S. intros HN.
    specialize (IH N ltac:(lra)). specialize (Hgain (n + t)%nat).
    assert (count (n + t) == count n + count t) by (unfold count; now rewrite Nat2Z.inj_add, inject_Z_plus).
    pose proof (count_nonneg (n + t)). assert (0 <= u (S (n + t)) - u (n + t)%nat) by nra. nra. }
  (* From t to 2t + 1 it gains δ/2, and that again and again. *)
  assert (Hgrows : forall k, exists t, count k * delta <= 2 * (u t - u O)).
  { induction k as [|k [t IH]]; [exists O; change (count 0) with 0; lra|]. exists (S t + t)%nat.
    specialize (Hstretch t (S t) (2 * (count t + 1))). rewrite count_S in *. specialize (Hstretch ltac:(lra)).
    pose proof (count_nonneg t). assert (delta <= 2 * (u (S t + t)%nat - u t)) by nra. lra. }
  destruct (pick_level 0 (large_times delta (2 * (B - u O) + 1) Hdelta)) as (k & ? & Hk).
  destruct (Hgrows (Z.to_nat k)) as [t Ht]. unfold count in Ht. rewrite Z2Nat.id in Ht by lia.
  specialize (Hk k ltac:(lia)). specialize (Hbounded t). lra.
Qed.

Section Stopping.
Context {M : model} (formed : well_formed M).
Implicit Types (c : configuration) (a : action) (s : strategy) (f g : configuration -> Q).
Local Hint Resolve legal_after : core.

(* A step of positive probability cannot lead from a finite time to an infinite one. *)
Lemma finite_time_next s c a o : legal M s -> picks M s c a -> In o (outcomes a) ->
  finite_time M s c -> finite_time M (after s c a) (next c o).
Proof.
  intros Hs [Hc [p Hp]] Ho [T HT]. destruct (proj2 (Hs [] c Hc) p a Hp) as (Hpos & Ha & _).
  assert (Hchance := chance_positive formed Ha o Ho). exists (T / (p * chance o)). intros t.
  apply Qle_shift_div_l; [nra|]. rewrite <- (HT (S t)). simpl. rewrite Hc. fold one.
  assert (Htime : forall b x, 0 <= expected M one t (after s c b) x)
    by (intros; apply (expected_nonneg formed); easy || now apply legal_after).
  rewrite <- term_le_sum; [| |exact Hp]; cbv beta iota.
  - pose proof (outcome_le_mean formed Ha c _ o (Htime a) Ho). nra.
  - intros [q b] (? & Hb & _)%(Hs [] c Hc). pose proof (mean_nonneg formed Hb c _ (Htime b)). nra.
Qed.

(* After t steps the counter is at most its start plus rise·t. *)
Lemma remaining_grows f g K rise top : 0 <= K -> 0 <= rise ->
  (forall a, In a (actions M) -> forall o, In o (outcomes a) -> inject_Z (change o) <= rise) ->
  (forall c, running M c = true -> 0 <= g c /\ f c <= K * (counter c * g c)) ->
  forall t s c, legal M s -> counter c + rise * count t <= top -> remaining M f t s c <= K * top * remaining M g t s c.
Proof.
  intros HK ? Hrise Hf. induction t as [|t IH]; intros s c Hs Htop; cbn [remaining].
  - unfold alive. destruct (running M c) eqn:Hc; [|lra]. destruct (Hf c Hc). change (count 0) with 0 in Htop.
    assert (0 <= K * g c) by nra. nra.
  - rewrite <- (Qplus_0_l (K * top * _)). rewrite count_S in Htop.
    assert (Hzero : lottery M s c (fun _ => 0) == 0)
      by (rewrite lottery_constant by easy; unfold alive; now destruct running).
    rewrite <- Hzero, <- lottery_linear by reflexivity. apply lottery_le; [easy|]. intros a _ Ha.
    rewrite Qplus_0_l, <- mean_times. apply (mean_le formed Ha). intros o Ho. apply IH; auto.
    rewrite counter_next. specialize (Hrise a Ha o Ho). lra.
Qed.

(* The heart of Theorem 4. If f ≤ K·j·g and g is summable, what remains of f comes arbitrarily close to 0. *)
Theorem optional_stopping r f g K B s c : legal M s -> 0 <= K -> running M c = true ->
  (forall c, running M c = false -> f c <= 0) ->
  (forall c, running M c = true -> 0 <= g c /\ f c <= K * (counter c * g c)) ->
  (forall c' a, may_play M s c c' a -> f c' <= r c' a + mean c' a f) ->
  summable M (fun c _ => g c) s c -> (forall t, expected M r t s c <= B) -> f c <= B.
Proof.
  intros Hs HK Hc%counter_running Hended Hgrowth Hstep [G HG] HB. apply Qnot_lt_le. intros Hgap.
  destruct (@steps_are_bounded M) as (rise & ? & Hrise). set (k := K * (counter c + rise)).
  assert (0 <= k) by (unfold k; nra).
  apply (harmonic (fun t => k * expected M (fun c _ => g c) t s c) (f c - B) (k * G)); [lra| |auto using scale_le].
  intros t. rewrite expected_gains by easy. pose proof (count_nonneg t).
  assert (Hsub := submartingale formed r f Hended t s c Hs Hstep).
  assert (Hrest : remaining M f t s c <= K * ((counter c + rise) * (count t + 1)) * remaining M g t s c)
    by (apply (remaining_grows f g K rise); auto; nra).
  specialize (HB t). unfold k. lra.
Qed.

(* Its simplest case, for Lemmas 5 and 6: if a function of linear growth never falls on average, and the time
   is finite, then it was not positive at the start. *)
Corollary never_falling f K s c : legal M s -> 0 <= K -> finite_time M s c ->
  (forall c, running M c = false -> f c <= 0) -> (forall c, running M c = true -> f c <= K * counter c) ->
  (forall c' a, may_play M s c c' a -> f c' <= mean c' a f) -> f c <= 0.
Proof.
  intros Hs HK Htime Hended Hgrowth Hstep. destruct (running M c) eqn:Hc; [|auto].
  apply (optional_stopping (fun _ _ => 0) f (fun _ => 1) K 0 s c); auto.
  - intros c' ?%Hgrowth. lra.
  - intros c' a ?%Hstep. lra.
  - intros t. pose proof (@expected_linear M (fun _ _ => 0) (fun _ _ => 0) (fun _ _ => 0) 1 ltac:(easy) t s c). lra.
Qed.
End Stopping.
