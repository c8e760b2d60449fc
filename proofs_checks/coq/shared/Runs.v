(* Expectations along the runs of a strategy, and the two martingale arguments that all theorems use. *)
From ExactOCMDP Require Export Arithmetic.

Definition counter (c : configuration) : Q := inject_Z (level c).
Definition one (c : configuration) (a : action) : Q := 1.

Lemma counter_next c o : counter (next c o) == counter c + inject_Z (change o).
Proof. unfold counter. simpl. now rewrite inject_Z_plus. Qed.

Lemma mean_plus c a f g : mean c a (fun x => f x + g x) == mean c a f + mean c a g.
Proof. unfold mean. rewrite <- sum_plus. apply sum_eq. intros. lra. Qed.

Lemma mean_times c a k f : mean c a (fun x => k * f x) == k * mean c a f.
Proof. unfold mean. rewrite <- sum_times. apply sum_eq. intros. lra. Qed.

Lemma mean_eq c a f g : (forall o, In o (outcomes a) -> f (next c o) == g (next c o)) -> mean c a f == mean c a g.
Proof. intros H. apply sum_eq. intros o Ho. now rewrite H. Qed.

Section Runs.
Context {M : model} (formed : well_formed M).
Implicit Types (c : configuration) (a : action) (s : strategy) (f g : configuration -> Q).

Lemma running_iff c : running M c = true <-> In (state c) (states M) /\ (1 <= level c)%Z.
Proof. unfold running. now rewrite andb_true_iff, listed_iff, Z.leb_le. Qed.

Lemma counter_running c : running M c = true -> 1 <= counter c.
Proof. intros [_ H]%running_iff. now apply (inject_le 1). Qed.

(* f while the run lasts, and 0 once it has ended. *)
Definition alive f c : Q := if running M c then f c else 0.

(** * The mean over an action's outcomes *)

Section Action.
Context {a : action} (listed : In a (actions M)).

Lemma chance_positive o : In o (outcomes a) -> 0 < chance o.
Proof. now apply (formed a listed). Qed.

Lemma target_listed o : In o (outcomes a) -> In (target o) (states M).
Proof. now apply (formed a listed). Qed.

Lemma stop_nonneg : 0 <= stop a.
Proof. apply (formed a listed). Qed.

Lemma mean_le c f g : (forall o, In o (outcomes a) -> f (next c o) <= g (next c o)) -> mean c a f <= mean c a g.
Proof. intros H. apply sum_le. intros o Ho. auto using scale_le, Qlt_le_weak, chance_positive. Qed.

Lemma mean_constant c k : mean c a (fun _ => k) == (1 - stop a) * k.
Proof.
  destruct (formed a listed) as (_ & _ & Hsum). unfold mean.
  rewrite (sum_eq _ _ (fun o => k * chance o)), sum_times, <- Hsum by (intros; lra). lra.
Qed.

Lemma mean_at_most c f k : 0 <= k -> (forall o, In o (outcomes a) -> f (next c o) <= k) -> mean c a f <= k.
Proof. intros ? H. pose proof stop_nonneg. rewrite (mean_le c f (fun _ => k) H), mean_constant. nra. Qed.

Lemma mean_nonneg c f : (forall x, 0 <= f x) -> 0 <= mean c a f.
Proof. intros H. rewrite <- (mean_le c (fun _ => 0) f), mean_constant by auto. lra. Qed.

Lemma outcome_le_mean c f o : (forall x, 0 <= f x) -> In o (outcomes a) -> chance o * f (next c o) <= mean c a f.
Proof.
  intros H. apply (term_le_sum _ (fun o => chance o * f (next c o))).
  auto using Qmult_le_0_compat, Qlt_le_weak, chance_positive.
Qed.
End Action.

Lemma steps_are_bounded : exists rise, 0 <= rise /\
  forall a, In a (actions M) -> forall o, In o (outcomes a) -> inject_Z (change o) <= rise.
Proof. apply pick. repeat (apply large_each; intros). apply large_above. Qed.

Lemma chances_are_bounded : exists least, 0 < least <= 1 /\ forall a, In a (actions M) ->
  (0 < stop a -> least <= stop a) /\ forall o, In o (outcomes a) -> least <= chance o.
Proof.
  assert (H : exists k, 1 <= k /\ forall a, In a (actions M) ->
    (0 < stop a -> 1 <= k * stop a) /\ forall o, In o (outcomes a) -> 1 <= k * chance o).
  { apply pick, large_each. intros a Ha. apply large_and; [apply large_times_if|].
    apply large_each. intros o Ho. apply large_times, (chance_positive Ha o Ho). }
  destruct H as (k & Hk & H), (share_of 1 k eq_refl Hk) as (least & ? & ?). exists least. split; [nra|].
  intros a [Hstop Hchance]%H. split; [intros ?%Hstop|intros o ?%Hchance]; nra.
Qed.

(** * The mean over a strategy's lottery *)

Definition picks s c a : Prop := running M c = true /\ exists p, In (p, a) (s [] c).
Definition lottery s c (g : action -> Q) : Q := if running M c then sum (s [] c) (fun '(p, a) => p * g a) else 0.

Lemma expected_S r t s c :
  expected M r (S t) s c = lottery s c (fun a => r c a + mean c a (expected M r t (after s c a))).
Proof. reflexivity. Qed.

Lemma legal_after s c a : legal M s -> legal M (after s c a).
Proof. intros H history. apply H. Qed.

Lemma picks_legal {s c a} : legal M s -> picks s c a -> In a (actions M) /\ enabled c a = true.
Proof. intros H [Hc [p Hp]]. now apply (H [] c Hc) in Hp. Qed.

Lemma lottery_le s c (g g' : action -> Q) : legal M s ->
  (forall a, picks s c a -> In a (actions M) -> g a <= g' a) -> lottery s c g <= lottery s c g'.
Proof.
  unfold lottery, picks. intros Hs H. destruct (running M c) eqn:Hc; [|lra].
  apply sum_le. intros [p a] Hp. destruct (proj2 (Hs [] c Hc) p a Hp) as (? & ? & _). apply scale_le; [lra|eauto].
Qed.

Lemma lottery_linear s c (g g1 g2 : action -> Q) k :
  (forall a, g a == g1 a + k * g2 a) -> lottery s c g == lottery s c g1 + k * lottery s c g2.
Proof.
  intros H. unfold lottery. destruct running; [|lra].
  rewrite <- sum_times, <- sum_plus. apply sum_eq. intros [p a] _. rewrite H. lra.
Qed.

Lemma lottery_constant s c k : legal M s -> lottery s c (fun _ => k) == alive (fun _ => k) c.
Proof.
  intros Hs. unfold lottery, alive. destruct (running M c) eqn:Hc; [|lra].
  rewrite (sum_eq _ _ (fun x => k * fst x)), sum_times, (proj1 (Hs [] c Hc)); [|intros []; simpl]; intros; lra.
Qed.

Lemma lottery_nonneg s c (g : action -> Q) :
  legal M s -> (forall a, picks s c a -> In a (actions M) -> 0 <= g a) -> 0 <= lottery s c g.
Proof.
  intros Hs H. rewrite <- (lottery_le s c (fun _ => 0) g), lottery_constant by auto. unfold alive.
  destruct running; lra.
Qed.

(** * What a strategy may play *)

(* `may_play s c c' a`: from c, with a positive probability, s comes to c' and plays a there. *)
Inductive may_play s c : configuration -> action -> Prop :=
| at_once a : picks s c a -> may_play s c c a
| later a o c' a' : picks s c a -> In o (outcomes a) -> may_play (after s c a) (next c o) c' a' -> may_play s c c' a'.
Local Hint Constructors may_play : core.
Local Hint Resolve legal_after : core.

Lemma may_play_somewhere {s c c' a} :
  may_play s c c' a -> running M c' = true /\ exists history p, In (p, a) (s history c').
Proof. induction 1 as [? ? ? [? [? ?]]|? ? ? ? ? ? _ _ _ (? & ? & ? & ?)]; unfold after in *; eauto. Qed.

Lemma may_play_legal {s c c' a} : legal M s -> may_play s c c' a ->
  running M c' = true /\ In a (actions M) /\ enabled c' a = true.
Proof. intros Hs (Hc & history & p & Hp)%may_play_somewhere. now apply (Hs history c' Hc) in Hp. Qed.

Lemma invariant (I : configuration -> Prop) s c :
  I c -> (forall c' a o, may_play s c c' a -> I c' -> In o (outcomes a) -> I (next c' o)) ->
  forall c' a, may_play s c c' a -> I c'.
Proof. intros Hc Hstep c' a H. induction H; [easy|]. apply IHmay_play; eauto. Qed.

(** * Expected sums *)

Lemma expected_linear r r1 r2 k : (forall c a, r c a == r1 c a + k * r2 c a) ->
  forall t s c, expected M r t s c == expected M r1 t s c + k * expected M r2 t s c.
Proof.
  intros H. induction t as [|t IH]; intros; [simpl; lra|]. rewrite !expected_S. apply lottery_linear. intros a.
  rewrite H, (mean_eq c a _ (fun x => expected M r1 t (after s c a) x + k * expected M r2 t (after s c a) x)) by auto.
  rewrite mean_plus, mean_times. lra.
Qed.

Lemma expected_times r k t s c : expected M (fun c a => k * r c a) t s c == k * expected M r t s c.
Proof. rewrite (expected_linear _ r r (k - 1)) by (intros; lra). lra. Qed.

Lemma expected_nonneg r t s c :
  legal M s -> (forall c a, In a (actions M) -> enabled c a = true -> running M c = true -> 0 <= r c a) ->
  0 <= expected M r t s c.
Proof.
  intros Hs Hr. revert s c Hs. induction t as [|t IH]; intros; [simpl; lra|]. rewrite expected_S.
  apply lottery_nonneg; [easy|]. intros a Hpick Ha. destruct (picks_legal Hs Hpick), Hpick.
  apply (Qplus_le_compat 0 _ 0); auto using mean_nonneg.
Qed.

Lemma expected_ended r t s c : running M c = false -> expected M r t s c = 0.
Proof. intros H. destruct t; simpl; now rewrite ?H. Qed.

Definition summable r s c : Prop := exists B, forall t, expected M r t s c <= B.

Lemma summable_plus r1 r2 s c : summable r1 s c -> summable r2 s c -> summable (fun c a => r1 c a + r2 c a) s c.
Proof.
  intros [B1 H1] [B2 H2]. exists (B1 + B2). intros t. rewrite (expected_linear _ r1 r2 1) by (intros; lra).
  specialize (H1 t). specialize (H2 t). lra.
Qed.

(** * From above: the reward so far plus f is a supermartingale, and f ≥ 0 *)

Lemma supermartingale r f : (forall c, 0 <= f c) -> forall t s c, legal M s ->
  (forall c' a, may_play s c c' a -> r c' a + mean c' a f <= f c') -> expected M r t s c <= f c.
Proof.
  intros Hf. induction t as [|t IH]; intros s c Hs H; [apply Hf|]. rewrite expected_S.
  rewrite (lottery_le s c _ (fun _ => f c)), lottery_constant; auto.
  - unfold alive. destruct running; auto using Qle_refl.
  - intros a Hpick Ha. rewrite <- (H c a) by auto. apply Qplus_le_r, (mean_le Ha). intros o Ho. apply IH; eauto.
Qed.

(* If w is paid for by a multiple of r and the fall of a potential, then w is summable once r is. *)
Lemma paid_for w r y K s c : legal M s -> 0 <= K -> (forall c, 0 <= y c) ->
  (forall c' a, may_play s c c' a -> w c' a + mean c' a y <= y c' + K * r c' a) -> summable r s c -> summable w s c.
Proof.
  intros Hs HK Hy H [B HB]. exists (y c + K * B). intros t.
  rewrite (expected_linear w (fun c a => w c a - K * r c a) r K) by (intros; lra).
  apply Qplus_le_compat; [|now apply scale_le]. apply supermartingale; auto. intros c' a ?%H. lra.
Qed.

(** * From below: the reward so far plus f is a submartingale, and f does not grow too fast *)

(* E[f(X_t); T > t]. *)
Fixpoint remaining f t s c : Q :=
  match t with
  | O => alive f c
  | S t' => lottery s c (fun a => mean c a (remaining f t' (after s c a)))
  end.

Lemma expected_gains g : forall t s c, legal M s ->
  expected M (fun c _ => g c) (S t) s c == expected M (fun c _ => g c) t s c + remaining g t s c.
Proof.
  induction t as [|t IH]; intros s c Hs; rewrite !expected_S; cbn [remaining].
  - rewrite (lottery_linear s c _ (fun _ => g c) (fun _ => 0) 0), lottery_constant; [simpl; unfold alive; lra|easy|].
    intros a. rewrite (mean_eq c a _ (fun _ => 0 * 0)), mean_times by easy. lra.
  - rewrite <- (Qmult_1_l (lottery s c (fun a => mean c a _))). apply lottery_linear. intros a.
    rewrite Qmult_1_l, <- Qplus_assoc, <- mean_plus. apply Qplus_inj_l, mean_eq. auto.
Qed.

Lemma submartingale r f : (forall c, running M c = false -> f c <= 0) -> forall t s c, legal M s ->
  (forall c' a, may_play s c c' a -> f c' <= r c' a + mean c' a f) -> f c <= expected M r t s c + remaining f t s c.
Proof.
  intros Hf. assert (Halive : forall c, f c <= alive (fun _ => f c) c)
    by (intros c; unfold alive; destruct running eqn:?; auto using Qle_refl).
  induction t as [|t IH]; intros s c Hs H; [simpl; rewrite Qplus_0_l; apply Halive|].
  rewrite expected_S, <- (Qmult_1_l (remaining _ _ _ _)). cbn [remaining]. rewrite <- lottery_linear by reflexivity.
  rewrite (Halive c), <- (lottery_constant s) by easy. apply lottery_le; [easy|]. intros a Hpick Ha.
  rewrite (H c a), Qmult_1_l, <- Qplus_assoc, <- mean_plus by auto. apply Qplus_le_r, (mean_le Ha).
  intros o Ho. apply IH; eauto.
Qed.

Lemma remaining_linear f g k k' : forall t s c,
  remaining (fun x => k * f x + k' * g x) t s c == k * remaining f t s c + k' * remaining g t s c.
Proof.
  induction t as [|t IH]; intros s c; cbn [remaining]; [unfold alive; destruct running; lra|].
  unfold lottery. destruct running; [|lra]. rewrite <- !sum_times, <- sum_plus. apply sum_eq. intros [p a] _.
  rewrite (mean_eq c a _ (fun x => k * remaining f t (after s c a) x + k' * remaining g t (after s c a) x)) by auto.
  rewrite mean_plus, !mean_times. lra.
Qed.

Lemma remaining_le f g k b : 0 <= b -> (forall c, running M c = true -> f c <= k * g c + b) ->
  forall t s c, legal M s -> remaining f t s c <= k * remaining g t s c + b.
Proof.
  intros Hb H. induction t as [|t IH]; intros s c Hs; cbn [remaining].
  - unfold alive. destruct running eqn:?; [auto|lra].
  - rewrite (lottery_le s c _ (fun a => b + k * mean c a (remaining g t (after s c a)))); [|easy|].
    + rewrite (lottery_linear s c _ (fun _ => b)), lottery_constant by easy. unfold alive. destruct running; lra.
    + intros a _ Ha. rewrite (mean_le Ha c _ (fun x => k * remaining g t (after s c a) x + b)) by auto.
      rewrite mean_plus, mean_times, (mean_constant Ha). pose proof (stop_nonneg Ha). nra.
Qed.
End Runs.

Arguments alive : clear implicits.
Arguments picks : clear implicits.
Arguments may_play : clear implicits.
Arguments summable : clear implicits.
Arguments remaining : clear implicits.
Arguments lottery : clear implicits.
