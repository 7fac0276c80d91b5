package dev.tieline.estimator.areas;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.Barrier;
import dev.tieline.estimator.internal.Loss;
import dev.tieline.estimator.internal.Run;
import dev.tieline.estimator.internal.Targets;
import dev.tieline.kernel.internal.Doubles;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.IntFunction;

/**
 * The interior-point method by areas, for one frame. Each area keeps the {@link Barrier} of its own rows. A Newton step is
 * a sweep for its weights and a few exchanges, so a stiff tie whose meter is the outlier lets go as its weight falls.
 */
final class AreaBarrier {
    /** The share of the complementarity that a step aims at. */
    private static final double CENTRING = 0.2;
    /** A step's exchanges end when their mismatch is this share of the gap. */
    private static final double INEXACT = 0.03;

    private static final int MOST_EXCHANGES_A_STEP = 30;
    private static final int MOST_STEPS = 150;

    private final Exchanges exchanges;
    private final Settings settings;
    private final Run run;
    private final Map<TunedArea, Member> members = new ConcurrentHashMap<>();

    private static final class Member {
        final Barrier barrier;
        double[] r;
        /** The objective, the gap, the violation, the complementarity and the number of bounds. */
        double[] sums = {};

        Member(Loss loss, double[] r) {
            this.r = r;
            barrier = new Barrier(loss, r);
            take(0);
        }

        void take(double spoilt) {
            Barrier.Standing standing = barrier.standing(r);
            sums = new double[] {
                standing.objective(),
                standing.gap() + spoilt,
                standing.violation(),
                barrier.complementarity(0),
                barrier.bounds()
            };
        }
    }

    /** What least squares left at the start. */
    double chiSquare = Double.NaN;

    private double mismatch;

    AreaBarrier(Exchanges exchanges, Settings settings, Run run) {
        this.exchanges = exchanges;
        this.settings = settings;
        this.run = run;
    }

    /** Starts from roughly the least-squares answer, and says whether the gap was closed. */
    boolean minimise() {
        double rows = exchanges.post.sum(exchanges.areas, 1, (area, sums) -> sums[0] += area.area.rows.count())[0];
        if (!step(area -> area::forces, 0.01 * Math.sqrt(rows))) {
            return false;
        }
        exchanges.each(run, area -> members.put(area, new Member(area.area.loss(settings), area.residuals())));
        if (mismatch <= Math.sqrt(rows)) {
            chiSquare = exchanges
                    .post
                    .sum(
                            exchanges.areas,
                            1,
                            (area, sums) -> sums[0] += Arrays.stream(area.forces(0))
                                    .map(r -> r * r)
                                    .sum())[0];
        }
        for (int steps = 0; ; steps++) {
            double[] sums = exchanges.post.sum(
                    exchanges.areas, 5, (area, total) -> Doubles.addScaled(1, member(area).sums, total));
            // Least squares with constraints is wanted to the tolerance in its states, whose errors the gap squares.
            double allowed = settings.method() == Method.WLS
                    ? Math.max(1e-10, Targets.violation(settings) / 10)
                    : Targets.gap(settings, sums[0]);
            if (steps > 0 && sums[1] + mismatch / INEXACT <= allowed && sums[2] <= Targets.violation(settings)) {
                return true;
            }
            if (steps == MOST_STEPS || !exchanges.hasRoom(0) || !Double.isFinite(sums[1])) {
                return false;
            }
            // Products that fall far ahead of the gap would leave no room to mend it.
            double products = Math.max(Math.max(CENTRING * sums[3], Math.min(sums[3], 0.01 * sums[1])), 0.02 * allowed);
            if (!newtonStep(
                    products / Math.max(1, sums[4]), INEXACT * Math.min(products, Math.max(sums[1], 1e-9 * allowed)))) {
                return false;
            }
        }
    }

    private Member member(TunedArea area) {
        return Objects.requireNonNull(members.get(area));
    }

    private boolean newtonStep(double mu, double allowedMismatch) {
        exchanges.each(run, area -> area.reweigh(member(area).barrier.weigh()));
        exchanges.tune(1, run);
        boolean taken = step(
                area -> group -> {
                    double[] force = new double[member(area).r.length];
                    member(area).barrier.aim(member(area).r, mu, force);
                    return force;
                },
                allowedMismatch);
        exchanges.each(run, area -> {
            Member member = member(area);
            member.barrier.follow(area.residualChange());
            member.r = area.residuals();
            member.take(member.barrier.advanceEach(member.r, mu));
        });
        return taken;
    }

    private boolean step(Function<TunedArea, IntFunction<double[]>> forces, double allowedMismatch) {
        int last = exchanges.iterations[0] + MOST_EXCHANGES_A_STEP;
        return exchanges
                .step(
                        forces,
                        (frame, found, error) -> {
                            mismatch = found;
                            return found <= allowedMismatch || exchanges.iterations[0] >= last;
                        },
                        run)[0];
    }
}
