(* A run that plays only the actions of a function stays where that is defined, and Lemma 10 of docs/certificate.md. *)
From Coq Require Import Qpower.
From ExactOCMDP Require Export AverageChecker Bounds Moments.

Class passes {given : input} {asks : asking} {W : functions} : Prop := nothing_failed : failed average_conditions = [].

Section Stability.
Context {given : input} {read : well_read} {asks : asking} {W : functions} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy) (of_all : bool).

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

Section Run.
Context {of_all : bool} {s : strategy} {c : configuration} (only : plays_only of_all s) (begins : within of_all c).

Lemma along {c' a} : may_play M s c c' a -> is_move of_all c' a /\ within of_all c'.
Proof.
  intros Hplay. split; [exact (played_is_move only Hplay)|].
  apply (invariant (within of_all) s c begins) in Hplay; [easy|].
  intros x b o Hx%(played_is_move only) Hwithin. now apply (stays_within Hx).
Qed.

Lemma mean_alive f {c' a} : may_play M s c c' a -> mean c' a (alive M f) == mean c' a f.
Proof.
  intros [Hmove Hwithin]%along. apply mean_eq. intros o [E _]%(stays_within Hmove Hwithin). unfold alive. now rewrite E.
Qed.

Lemma goes_on t : remaining M (fun _ => 1) t s c == 1.
Proof.
  assert (Hs := proj1 only). apply Qle_antisym; [rewrite (remaining_le formed _ (fun _ => 0) 0 1); easy || lra|].
  assert (H : alive M (fun _ => 1) c
              <= expected M (fun c a => 0 * one c a) t s c + remaining M (alive M (fun _ => 1)) t s c).
  { apply (submartingale formed); [intros x E; unfold alive; now rewrite E|easy|]. intros c' a Hplay.
    destruct (along Hplay) as [Hmove Hwithin], (stays_within Hmove Hwithin) as [Hstop _], Hmove as (E & Ha & _).
    rewrite (mean_alive _ Hplay), (mean_constant formed Ha). unfold alive. rewrite E. lra. }
  rewrite expected_times in H. unfold alive at 1 in H. rewrite (proj1 begins) in H.
  enough (remaining M (alive M (fun _ => 1)) t s c <= 1 * remaining M (fun _ => 1) t s c + 0) by lra.
  apply (remaining_le formed); try easy. intros x E. unfold alive. now rewrite E.
Qed.

Lemma all_steps_count t : expected M one t s c == count t.
Proof.
  induction t as [|t IH]; [easy|]. rewrite (expected_gains (fun _ => 1)), goes_on, count_S by apply only.
  now apply Qplus_inj_r.
Qed.
End Run.

(** * Stability *)

Lemma mean_at_is f g t s c : legal M s -> (forall x, f x == g x) -> mean_at M f t s c == remaining M g t s c.
Proof.
  intros Hs E. unfold mean_at. rewrite expected_gains by easy.
  assert (Hle : forall f g, (forall x, f x == g x) -> remaining M f t s c <= 1 * remaining M g t s c + 0).
  { intros f' g' E'. apply (remaining_le formed); try easy. intros x _. rewrite E'. lra. }
  generalize (Hle f g E), (Hle g f (fun x => Qeq_sym _ _ (E x))). lra.
Qed.

Definition slow (n : nat) s c : Prop :=
  forall delta, 0 < delta -> eventually (fun t => remaining M (level_to n) t s c <= delta * count t).

Lemma stable_iff n s c : legal M s -> stable M n s c <-> slow n s c.
Proof.
  intros Hs. assert (E : forall x, inject_Z (level x) ^ Z.of_nat n == level_to n x).
  { intros x. unfold level_to. induction n as [|n IH]; [easy|].
    rewrite Nat2Z.inj_succ, <- Z.add_1_l, Qpower_plus', IH by lia. reflexivity. }
  split; intros H delta Hdelta; apply (eventually_weaken (H delta Hdelta)); intros t;
    now rewrite (mean_at_is _ _ t s c Hs E).
Qed.

(* Lemma 10, in the form that is needed. The next power has a potential, which gains at most a constant in a step. *)
Lemma lemma_10 n s c : let of_all := negb (among_stable asked) in plays_only of_all s -> within of_all c -> slow n s c.
Proof.
  intros of_all Honly Hwithin delta Hdelta. assert (Hs := proj1 Honly).
  destruct (potential_of_power potential (fun c a => is_move of_all c a /\ within of_all c)) with (n := S n)
    as (phi & k & ? & Hphi & Hended & Habove & Hstep).
  { intros x a _ Ha [Hmove [_ Hfinite]] Hlevel%Z.leb_le _. assert (H := at_tail_twin Hmove (passed "average-stable")).
    cbv beta in H. fold of_all in H. rewrite twin_in_last_period, twin_finite, Hfinite in H. unfold in_last_period in H.
    rewrite Hlevel in H. simpl in H. reflect. now rewrite twin_drift in H. }
  assert (Hlinear : forall t, remaining M (level_to (S n)) t s c <= phi c + k * count t).
  { intros t.
    assert (Hsum : -1 * phi c <= expected M (fun c a => k * one c a) t s c + remaining M (fun x => -1 * phi x) t s c).
    { apply (submartingale formed _ (fun x => -1 * phi x)); [intros x E; now rewrite Hended|easy|].
      intros c' a Hplay%(along Honly Hwithin). pose proof Hplay as [(Hc & Ha & _) _].
      specialize (Hstep c' a Hc Ha Hplay).
      pose proof (power_ge_1 _ (S n) (counter_running c' Hc)). rewrite mean_times. unfold one, level_to in *. lra. }
    rewrite expected_times, (all_steps_count Honly Hwithin) in Hsum.
    enough (remaining M (fun x => -1 * phi x) t s c <= -1 * remaining M (level_to (S n)) t s c + 0) by lra.
    apply (remaining_le formed); try easy. intros x ?%Habove. lra. }
  destruct (share_of delta (2 * k + 1)) as (small & Hsmall & ?); [lra..|].
  destruct (power_below_the_next n small Hsmall) as (k' & ? & Hsplit).
  apply (eventually_weaken (eventually_large (large_times delta (2 * (small * phi c + k')) Hdelta))). intros t ?.
  rewrite (remaining_le formed _ (level_to (S n)) small k'); [|easy|intros x ?%counter_running; now apply Hsplit|easy].
  assert (Hless := scale_le small _ _ ltac:(lra) (Hlinear t)). pose proof (count_nonneg t). nra.
Qed.
End Stability.
