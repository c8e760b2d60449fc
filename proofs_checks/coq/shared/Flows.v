(* What the martingale arguments need to know of a strategy. After some steps, a tally gives the expected sum of a
   reward over the moves so far, and the mean of a function over the runs that are still going. The arguments use only
   the laws below, so they serve for every model that the plain one stands for. *)
From ExactOCMDP Require Export Twins.

Record tally := Tally { total : (configuration -> action -> Q) -> Q; rest : (configuration -> Q) -> Q }.

(* A sequence that gains at least δ/(t + 1) at each step t is not bounded. *)
Lemma harmonic (u : nat -> Q) delta :
  0 < delta -> (forall t, delta <= (count t + 1) * (u (S t) - u t)) -> ~ bounded u.
Proof.
  intros Hdelta Hgain [B Hbounded].
  assert (Hstretch : forall t n N, count t + count n <= N -> count n * delta <= N * (u (n + t)%nat - u t)).
  { induction n as [|n IH]; intros N; simpl plus; [change (count 0) with 0; lra|]. rewrite count_S. intros HN.
    specialize (IH N ltac:(lra)). specialize (Hgain (n + t)%nat). pose proof (count_plus n t).
    pose proof (count_nonneg (n + t)). assert (0 <= u (S (n + t)) - u (n + t)%nat) by nra. nra. }
  (* From t to 2t + 1 it gains δ/2, and that again and again. *)
  assert (Hgrows : forall k, exists t, count k * delta <= 2 * (u t - u O)).
  { induction k as [|k [t IH]]; [exists O; change (count 0) with 0; lra|]. exists (S t + t)%nat.
    specialize (Hstretch t (S t) (2 * (count t + 1))). rewrite count_S in *. specialize (Hstretch ltac:(lra)).
    pose proof (count_nonneg t). assert (delta <= 2 * (u (S t + t)%nat - u t)) by nra. lra. }
  apply (at_some_time (eventually_large (large_times delta (2 * (B - u O) + 1) Hdelta))). intros k Hk.
  destruct (Hgrows k) as [t Ht]. specialize (Hbounded t). lra.
Qed.

Section Flows.
Context {given : input} {read : well_read}.
Implicit Types (c : configuration) (a : action) (f g : configuration -> Q) (r : configuration -> action -> Q).

(* Where the moves of all strategies, or those of the certificate's, can lead. *)
Inductive comes_to (of_all : bool) (first : configuration) : configuration -> Prop :=
| at_once : comes_to of_all first first
| one_move c a o : comes_to of_all first c -> is_move of_all c a -> In o (outcomes a) ->
comes_to of_all first (next c o).
Definition may_play of_all first c a : Prop := comes_to of_all first c /\ is_move of_all c a.

Lemma anyone_may_play {of_all first c a} : may_play of_all first c a -> may_play true first c a.
Proof.
  intros [H ?%move_of_all]. split; [|easy]. clear - H read. induction H; econstructor; eauto using move_of_all.
Qed.

Record lawful first (visits : configuration -> action -> Prop) (T : tally) : Prop := {
  visited : forall c a, visits c a -> is_move true c a;
  total_linear : forall r r1 r2 k, (forall c a, r c a == r1 c a + k * r2 c a) ->
  total T r == total T r1 + k * total T r2;
  total_nonneg : forall r, (forall c a, visits c a -> 0 <= r c a) -> 0 <= total T r;
  rest_linear : forall f f1 f2 k, (forall c, f c == f1 c + k * f2 c) -> rest T f == rest T f1 + k * rest T f2;
  rest_nonneg : forall f, (forall c, running M c = true -> 0 <= f c) -> 0 <= rest T f;
  balance : forall f, (forall c, running M c = false -> f c == 0) ->
    f first == total T (fun c a => f c - mean c a f) + rest T f }.

(* The tallies of one strategy, step by step. *)
Record flows first visits (F : nat -> tally) : Prop := {
  at_each :> forall t, lawful first visits (F t);
  grows : forall r f t, (forall c a, visits c a -> 0 <= r c a /\ f c <= r c a) ->
    total (F t) r + rest (F t) f <= total (F (S t)) r;
  rises_slowly : exists top, 1 <= top /\ forall f t,
    (forall c, running M c = true -> counter c <= top * (count t + 1) -> 0 <= f c) -> 0 <= rest (F t) f }.

Section Tally.
Context {first visits T} (law : lawful first visits T).

Lemma total_times r k : total T (fun c a => k * r c a) == k * total T r.
Proof. rewrite (total_linear _ _ _ law _ r r (k - 1)) by (intros; lra). lra. Qed.

Lemma total_plus r r' : total T (fun c a => r c a + r' c a) == total T r + total T r'.
Proof. rewrite (total_linear _ _ _ law _ r r' 1) by (intros; lra). lra. Qed.

Lemma total_le r r' : (forall c a, visits c a -> r c a <= r' c a) -> total T r <= total T r'.
Proof.
  intros H. rewrite (total_linear _ _ _ law r' r (fun c a => r' c a - r c a) 1) by (intros; lra).
  enough (0 <= total T (fun c a => r' c a - r c a)) by lra. apply (total_nonneg _ _ _ law). intros c a ?%H. lra.
Qed.

Lemma rest_times f k : rest T (fun c => k * f c) == k * rest T f.
Proof. rewrite (rest_linear _ _ _ law _ f f (k - 1)) by (intros; lra). lra. Qed.

Lemma rest_plus f g : rest T (fun c => f c + g c) == rest T f + rest T g.
Proof. rewrite (rest_linear _ _ _ law _ f g 1) by (intros; lra). lra. Qed.

Lemma rest_le f g : (forall c, running M c = true -> f c <= g c) -> rest T f <= rest T g.
Proof.
  intros H. rewrite (rest_linear _ _ _ law g f (fun c => g c - f c) 1) by (intros; lra).
  enough (0 <= rest T (fun c => g c - f c)) by lra. apply (rest_nonneg _ _ _ law). intros c ?%H. lra.
Qed.

(* The reward so far plus f is a supermartingale, *)
Lemma descent r f : (forall c, running M c = false -> 0 <= f c) ->
  (forall c a, visits c a -> r c a + mean c a f <= f c) -> total T r + rest T f <= f first.
Proof.
  intros Hended Hstep. assert (Hless : forall c, alive M f c <= f c)
    by (intros c; unfold alive; destruct running eqn:?; auto using Qle_refl).
  rewrite <- (Hless first), (balance _ _ _ law (alive M f)) by (intros c E; unfold alive; now rewrite E).
  apply Qplus_le_compat; [apply total_le|apply rest_le; intros c E; unfold alive; rewrite E; lra].
  intros c a Hvisit. destruct (visited _ _ _ law c a Hvisit) as (E & Ha & _). unfold alive at 1. rewrite E.
  generalize (Hstep c a Hvisit), (mean_le formed Ha c _ f (fun o _ => Hless _)). lra.
Qed.

(* or a submartingale. *)
Lemma ascent r f : (forall c, running M c = false -> f c <= 0) ->
  (forall c a, visits c a -> f c <= r c a + mean c a f) -> f first <= total T r + rest T f.
Proof.
  intros Hended Hstep. enough (H : total T (fun c a => -1 * r c a) + rest T (fun c => -1 * f c) <= -1 * f first)
    by (rewrite total_times, rest_times in H; lra).
  apply (descent _ (fun c => -1 * f c)); [intros c ?%Hended|intros c a ?%Hstep; rewrite mean_times]; lra.
Qed.

Lemma supermartingale r f :
  (forall c, 0 <= f c) -> (forall c a, visits c a -> r c a + mean c a f <= f c) -> total T r <= f first.
Proof. intros Hf H. generalize (descent r f (fun c _ => Hf c) H), (rest_nonneg _ _ _ law f (fun c _ => Hf c)). lra. Qed.

Lemma rest_at_most k : 0 <= k -> rest T (fun _ => k) <= k.
Proof.
  intros ?. enough (H' : total T (fun c a => 0 * one c a) + rest T (fun _ => k) <= k)
    by (rewrite total_times in H'; lra).
  apply (descent _ (fun _ => k)); [easy|]. intros c a (_ & Ha & _)%(visited _ _ _ law).
  rewrite (mean_at_most formed Ha c _ k); easy || lra.
Qed.

Lemma powers_nonneg n : 0 <= total T (fun c _ => level_to n c) /\ 0 <= rest T (level_to n).
Proof.
  assert (H : forall c, running M c = true -> 0 <= level_to n c)
    by (intros c ?%counter_running%(power_ge_1 _ n); unfold level_to; lra).
  split; [apply (total_nonneg _ _ _ law); intros c a [? _]%(visited _ _ _ law); auto|now apply (rest_nonneg _ _ _ law)].
Qed.

(* w is paid for by a multiple of r, and the fall of a potential. *)
Lemma paid_for w r y k : (forall c, 0 <= y c) -> (forall c a, visits c a -> w c a + mean c a y <= y c + k * r c a) ->
  total T w <= y first + k * total T r.
Proof.
  intros Hy H. rewrite (total_linear _ _ _ law w (fun c a => w c a - k * r c a) r k) by (intros; lra).
  apply Qplus_le_l, supermartingale; [easy|]. intros c a ?%H. lra.
Qed.
End Tally.

Definition summable (F : nat -> tally) r : Prop := bounded (fun t => total (F t) r).

Section Flow.
Context {first visits F} (flow : flows first visits F).

Lemma total_rises r : (forall c a, visits c a -> 0 <= r c a) -> rising (fun t => total (F t) r).
Proof.
  intros H. apply rising_by_steps. intros t. rewrite <- (grows _ _ _ flow r (fun _ => 0 * 0) t), (rest_times (flow t)).
  - lra.
  - intros c a ?%H. lra.
Qed.

Lemma summable_if_paid w r y k : 0 <= k -> (forall c, 0 <= y c) ->
  (forall c a, visits c a -> w c a + mean c a y <= y c + k * r c a) -> summable F r -> summable F w.
Proof.
  intros ? Hy Hstep [B HB]. exists (y first + k * B). intros t. rewrite (paid_for (flow t) w r y k Hy Hstep).
  now apply Qplus_le_r, scale_le.
Qed.

(* The terms of a convergent series tend to 0. *)
Lemma rest_vanishes g : (forall c, running M c = true -> 0 <= g c) -> summable F (fun c _ => g c) ->
  tends_below (fun t => rest (F t) g) 0.
Proof.
  intros Hg Hsum delta Hdelta. assert (Hsign : forall c a, visits c a -> 0 <= g c)
    by (intros c a [? _]%(visited _ _ _ (flow O)); auto).
  apply (eventually_weaken (settles _ delta (total_rises _ Hsign) Hsum Hdelta)). intros t Ht. specialize (Ht (S t)).
  pose proof (grows _ _ _ flow (fun c _ => g c) g t (fun c a H => conj (Hsign c a H) (Qle_refl _))). lra.
Qed.

(* The level grows at most like t. So if the time is finite, what remains of a line comes arbitrarily close to 0. *)
Lemma line_does_not_last f k delta : summable F one -> (forall c, running M c = true -> f c <= k * counter c) ->
  eventually (fun t => delta <= rest (F t) f) -> delta <= 0.
Proof.
  intros [B HB] Hf Hlasts. apply Qnot_lt_le. intros Hdelta. apply Hlasts. intros [t0 Ht0].
  destruct (rises_slowly _ _ _ flow) as (top & ? & Htop), (pick 0 (large_above k)) as (k' & ? & ?).
  assert (Hn := count_nonneg t0). set (size := k' * top * (count t0 + 1)).
  assert (0 <= k' * top) by nra. assert (0 <= size) by (unfold size; nra).
  apply (harmonic (fun t => size * total (F (t + t0)%nat) one) delta Hdelta); [|exists (size * B); auto using scale_le].
  intros t. simpl plus. specialize (Ht0 (t + t0)%nat ltac:(lia)). set (n := (t + t0)%nat) in *.
  assert (Hgrows := grows _ _ _ flow one (fun _ => 1) n ltac:(easy)). assert (Ht := count_nonneg t).
  assert (Hbelow : 0 <= rest (F n) (fun c => (size * (count t + 1)) * 1 + -1 * f c)).
  { apply Htop. intros c Hc Hlevel. unfold n in Hlevel. rewrite count_plus in Hlevel.
    apply (scale_le k') in Hlevel; [|easy].
    assert (0 <= k' * top * (count t * count t0)) by (repeat apply Qmult_le_0_compat; lra).
    generalize (Hf c Hc), (counter_running c Hc). unfold size. clear Ht0 Hgrows HB Hdelta. nra. }
  rewrite (rest_plus (flow n)), !(rest_times (flow n)) in Hbelow.
  apply (scale_le (size * (count t + 1))) in Hgrows; [lra|nra].
Qed.
End Flow.
End Flows.
