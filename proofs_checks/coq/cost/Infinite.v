(* "Infinity" of docs/certificate.md: a ray shows infinite values at large levels, and ranks carry them down. *)
From ExactOCMDP Require Export Values.

Section Infinite.
Context {given : input} {read : well_read} {asks : asking} {W : bounds} {ray_and_ranks : infinity} {ok : passes}.
Implicit Types (c : configuration) (a : action) (s : strategy).

Definition infinite_from (J : Z) : Prop :=
  forall c, In (state c) (states M) -> diverges (state c) = true -> (J <= level c)%Z -> ~ finite_value c.

(* φ of the page. *)
Definition ray c : Q := alpha (state c) * counter c + beta (state c).

Lemma ray_conditions q : In q (states M) -> 0 <= alpha q /\ ray_step q = true.
Proof.
  intros Hq. split; [apply Qle_bool_iff, (each (passed "ray-sign") Hq)|]. revert Hq. apply each.
  generalize (passed "ray-step"), (passed "ray-choice"). cbn -[greatest ray_step]. now destruct greatest.
Qed.

(* From some level J on, E[φ] ≥ φ for all actions that keep the ray. *)
Lemma ray_is_kept : exists J, (G <= J)%Z /\ forall c a, In (state c) (states M) -> In a (actions M) ->
  (J <= level c)%Z -> keeps_ray (state c) a = true -> ray c <= mean c a ray.
Proof.
  assert (H : large (fun x => forall q, In q (states M) -> forall a, In a (actions M) ->
    keeps_ray q a = true -> alpha q * x + beta q <= mean_alpha a * x + mean_beta a)).
  { apply large_each. intros q _. apply large_each. intros a _. unfold keeps_ray. destruct (_ <? _) eqn:E; reflect.
    - assert (Hsteeper : 0 < mean_alpha a - alpha q) by lra.
      apply (large_weaken (large_times _ (beta q - mean_beta a) Hsteeper)). intros. lra.
    - exists 0. simpl. intros. reflect. nra. }
  destruct (pick_level G H) as (J & ? & HJ). exists J. split; [easy|]. intros c a Hq Ha Hlevel Hkeeps.
  apply (Qle_trans _ _ _ (HJ _ Hlevel _ Hq a Ha Hkeeps)). unfold mean_alpha, mean_beta.
  rewrite !sum_lcm_is_sum, Qmult_comm, <- sum_times, <- sum_plus. apply sum_le. intros o _. unfold ray.
  rewrite counter_next. unfold counter. simpl. lra.
Qed.

(* Lemma 5. A diverging state is infinite at all large levels. *)
Lemma lemma_5 : exists J, infinite_from J.
Proof.
  pose proof ray_sizes. destruct ray_is_kept as (J & ? & Hkept).
  assert (Htop : exists top, 0 <= top /\ forall q, In q (states M) -> alpha q <= top /\ ray (At q J) <= top).
  { apply pick, large_each. intros. apply large_and; apply large_above. }
  destruct Htop as (top & ? & Htop).
  (* At the page's three events φ is at most `top`, so what it has in excess of that never falls on average. *)
  assert (Hevents : forall c, In (state c) (states M) -> top < ray c -> diverges (state c) = true /\ (J <= level c)%Z).
  { intros c Hq Hray. destruct (ray_conditions _ Hq) as [Hsign _], (Htop _ Hq) as [_ HJ]. unfold ray, counter in *.
    cbn [state level] in HJ.
    split; [apply negb_true_iff, Qle_bool_false; apply Qle_lteq in Hsign as [?|?]|rewrite Zle_Qle]; nra. }
  set (excess c := if running M c && (top <? ray c) then ray c - top else 0).
  assert (Hexcess : forall c, 0 <= excess c) by (intros c; unfold excess; destruct (_ && _) eqn:?; reflect; lra).
  assert (Habove : forall c, In (state c) (states M) -> ray c + - top <= excess c).
  { intros c Hq. unfold excess. destruct (top <? ray c) eqn:?; reflect; [|rewrite andb_false_r; lra].
    destruct (Hevents c); [easy..|]. rewrite (proj2 (running_iff c)); [simpl; lra|split; [easy|lia]]. }
  (* At large levels there is an excess, although a finite time allows none. *)
  assert (Hlarge : large (fun x => forall q, In q (states M) -> diverges q = true ->
    top + 1 - beta q <= x * alpha q)).
  { apply large_each. intros q _. destruct (diverges q) eqn:E; [|now exists 0].
    unfold diverges in E. reflect. now apply (large_weaken (large_times _ (top + 1 - beta q) E)). }
  destruct (pick_level 0 Hlarge) as (J' & _ & HJ'). exists J'.
  intros c Hq Hdiverges Hlevel (s & Hs & Htime & Hadmitted)%(admitted_strategy (fun c => keeps_ray (state c))).
  specialize (HJ' _ Hlevel _ Hq Hdiverges).
  enough (excess c <= 0) by (specialize (Habove c Hq); unfold ray, counter in Habove; lra).
  apply (never_falling formed excess top s); try easy.
  - intros x E. unfold excess. now rewrite E.
  - (* The excess is at most linear. *)
    intros x Hx. pose proof (counter_running x Hx). apply running_iff in Hx as [Hx _].
    destruct (ray_conditions _ Hx) as [? _], (Htop _ Hx) as [? HJ]. assert (HJ0 := inject_le 0 J ltac:(lia)).
    unfold excess. destruct (_ && _); [|nra]. unfold ray in *. unfold counter in HJ. cbn [state level] in HJ.
    change (inject_Z 0) with 0 in HJ0. nra.
  - (* Where there is one, the state diverges and the level is high, so the action keeps the ray. *)
    intros x a Hplay. destruct (may_play_legal Hs Hplay) as ([Hx _]%running_iff & Ha & _).
    unfold excess at 1. destruct (_ && _) eqn:E; [reflect|now apply (mean_nonneg formed Ha)].
    destruct (Hevents x) as [Hdiv ?], (ray_conditions _ Hx) as [_ Hstep]; [easy..|]. unfold ray_step in Hstep.
    rewrite Hdiv in Hstep.
    assert (ray x <= mean x a ray).
    { apply Hkept, Hadmitted; try easy. unfold admitted in *. destruct x.
      now rewrite (enabled_at_tail _ _ G) by (simpl in *; lia). }
    rewrite <- (mean_le formed Ha x (fun y => ray y + - top))
      by (intros o Ho; apply Habove, (target_listed formed Ha o Ho)).
    rewrite mean_plus, (mean_constant formed Ha). pose proof (stop_nonneg formed Ha). nra.
Qed.

(* Lemma 6. If the configurations of rank 0 are infinite, so are all ranked ones. *)
Lemma lemma_6 (rank : configuration -> option Z) :
  (forall c own, In (state c) (states M) -> rank c = Some own ->
     own = 0%Z /\ ~ finite_value c \/ (0 < own /\ 1 <= level c)%Z /\ admitted (serves rank own c) c = true) ->
  forall own c, In (state c) (states M) -> rank c = Some own -> ~ finite_value c.
Proof.
  intros Hranks own. induction own as [own IH] using (well_founded_ind (Z.lt_wf 0)). intros c Hq Hrank Hvalue.
  destruct (Hranks c own Hq Hrank) as [?|[[? ?] _]]; [tauto|].
  destruct (admitted_strategy (serves rank own) c Hvalue) as (s & Hs & Htime & Hadmitted).
  (* A run of finite time meets no lower rank. So it keeps this one, and never ends. *)
  set (inside x :=
    if running M x && match rank x with Some other => (other =? own)%Z | None => false end then 1 else 0).
  assert (Hinside : forall x, In (state x) (states M) -> rank x = Some own -> inside x = 1).
  { intros x Hx E. destruct (Hranks x own Hx E) as [?|[[_ ?] _]]; [lia|]. unfold inside.
    now rewrite E, Z.eqb_refl, (proj2 (running_iff x)). }
  enough (Hfalse : inside c <= 0) by (rewrite Hinside in Hfalse by easy; lra).
  apply (never_falling formed inside 1 s); try easy.
  - intros x E. unfold inside. now rewrite E.
  - intros x ?%counter_running. unfold inside. destruct (_ && _); lra.
  - intros x a Hplay. destruct (may_play_legal Hs Hplay) as ([Hx _]%running_iff & Ha & _).
    unfold inside at 1. destruct (_ && _) eqn:E;
      [|apply (mean_nonneg formed Ha); intros y; unfold inside; now destruct (running M y && _)].
    destruct (rank x) as [other|] eqn:Hrank'; reflect; [subst other|easy].
    destruct (Hranks x own Hx Hrank') as [?|[_ Hserves]]; [lia|].
    apply (Hadmitted x a Hplay), orb_prop in Hserves as [(o & Ho & Hlower)%existsb_exists|[Hstop Hkeeps]%andb_prop].
    + (* An outcome of lower rank would be infinite. *)
      exfalso. destruct (rank (next x o)) as [other|] eqn:E; [reflect|easy].
      assert (Htarget := target_listed formed Ha o Ho).
      apply (IH other) with (c := next x o); try easy; [destruct (Hranks (next x o) other Htarget E); lia|].
      now apply (finite_value_along s c x a).
    + (* So the action keeps the rank. *)
      rewrite (mean_eq x a _ (fun _ => 1)), (mean_constant formed Ha); [reflect; lra|]. intros o Ho.
      rewrite Hinside; [easy|apply (target_listed formed Ha o Ho)|]. apply (each Hkeeps) in Ho.
      destruct (rank (next x o)); reflect; congruence.
Qed.

(* Lemma 6 for a table of ranks that is shifted up by `lift` levels, to where the same actions are enabled. *)
Lemma ranked_infinite table first last lift : rank_step table first last = true ->
  (1 <= first)%Z -> (lift = 0 \/ 0 <= lift /\ G <= first)%Z -> infinite_from (last + 1 + lift) ->
  forall q j, In q (states M) -> (first <= j <= last)%Z -> is_some (table (At q j)) = true ->
    ~ finite_value (At q (j + lift)).
Proof.
  intros Hstep ? Hlift Habove q j Hq ? Hranked. destruct (table (At q j)) as [own|] eqn:Hown; [|easy].
  set (down c := At (state c) (level c - lift)).
  apply (lemma_6 (fun c => rank table first last (down c))) with (own := Zpos own); [|easy|].
  - clear dependent j. intros c k Hc. unfold rank at 1. cbn [down state level].
    destruct (Z.ltb_spec last (level c - lift)).
    { destruct diverges eqn:?; [|easy]. intros [= <-]. left. split; [easy|]. apply Habove; easy || lia. }
    destruct (Z.leb_spec first (level c - lift)); [|easy].
    assert (Hserves := each Hstep (in_configurations first last (down c) Hc ltac:(simpl; lia))). cbv beta in Hserves.
    destruct (table (down c)) as [k'|]; [|easy]. intros [= <-]. right. split; [lia|].
    assert (Hactions : enabled_at c = enabled_at (down c)).
    { destruct c, Hlift as [->|?]; unfold down; simpl in *; [now rewrite Z.sub_0_r|apply enabled_at_tail; lia]. }
    assert (Hnext : forall o, down (next c o) = next (down c) o) by (intros; unfold down, next; simpl; f_equal; lia).
    rewrite <- Hserves. unfold admitted, serves. rewrite Hactions.
    destruct greatest; [apply existsb_same|apply forallb_same]; intros a _;
      (f_equal; [apply existsb_same|f_equal; apply forallb_same]); intros o _; now rewrite Hnext.
  - unfold rank, down. simpl. now rewrite Z.add_simpl_r, Hown, (proj2 (Z.ltb_ge _ _)), (proj2 (Z.leb_le _ _)) by lia.
Qed.

Lemma rank_conditions :
  rank_step tail_ranks G ray_height = true /\ rank_step ranks 1 (ray_height - 1) = true.
Proof.
  apply andb_prop. generalize (passed "rank-step"), (passed "rank-choice"). cbn -[greatest rank_step].
  now destruct greatest.
Qed.

(* The tail ranks carry the infinite values down to H, one level at a time. *)
Lemma infinite_from_ray_height : infinite_from ray_height.
Proof.
  pose proof ray_sizes.
  assert (Hdown : forall n, (0 <= n)%Z -> infinite_from (ray_height + n) -> infinite_from ray_height).
  { apply (natlike_ind (fun n => infinite_from (ray_height + n) -> infinite_from ray_height));
      [now rewrite Z.add_0_r|].
    intros n ? IH Habove. apply IH. intros [q j] Hq Hdiverges Hlevel. simpl in *.
    destruct (Z.eq_dec j (ray_height + n)) as [->|]; [|apply Habove; simpl; easy || lia].
    apply (ranked_infinite _ _ _ n (proj1 rank_conditions)); try easy; try lia.
    - now replace (ray_height + 1 + n)%Z with (ray_height + Z.succ n)%Z by lia.
    - apply (each (passed "ray-descends")) in Hq. unfold ray_descends in Hq. now rewrite Hdiverges in Hq. }
  destruct lemma_5 as [J HJ]. apply (Hdown (Z.abs J)); [lia|]. intros c ? ? ?. apply HJ; easy || lia.
Qed.

(* Theorem 7. The lower f is infinite only where Val is. *)
Theorem theorem_7 c : In (state c) (states M) -> finite lower_f c = false -> ~ finite_value c.
Proof.
  intros Hq Hinfinite. pose proof ray_sizes.
  assert (1 <= level c)%Z by (unfold finite in Hinfinite; now destruct (Z.leb_spec 1 (level c))).
  assert (Hproved := each (passed "infinite-proved") (twin_checked c ltac:(now apply running_iff))).
  unfold infinite_proved in Hproved. rewrite twin_finite, Hinfinite in Hproved. cbn [negb] in Hproved.
  destruct (Z.ltb_spec (level (twin c)) ray_height) as [Hlow|Hhigh].
  - (* Below H the entry has a rank. *)
    destruct (twin_cases c) as [[_ E]|?]; [rewrite E in *|lia]. destruct c as [q j]. rewrite <- (Z.add_0_r j).
    apply (ranked_infinite _ _ _ 0 (proj2 rank_conditions)); simpl in *; try easy; try lia.
    rewrite Z.add_0_r, Z.sub_add. apply infinite_from_ray_height.
  - (* From H on its state diverges. *)
    apply infinite_from_ray_height; try easy. destruct (twin_cases c) as [[_ E]|?]; [now rewrite E in Hhigh|lia].
Qed.
End Infinite.
