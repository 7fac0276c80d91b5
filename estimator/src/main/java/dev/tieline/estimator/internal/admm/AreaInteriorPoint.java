package dev.tieline.estimator.internal.admm;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Run;
import dev.tieline.estimator.internal.problem.Loss;
import dev.tieline.estimator.internal.problem.PrimalDualState;
import dev.tieline.estimator.internal.problem.Tolerances;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.simd.Lanes;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.IntFunction;

/**
 * The interior-point method by areas, for one frame. Each area keeps the {@link PrimalDualState} of its own rows. A Newton step is
 * a penalty update for its weights and a few exchanges, so a stiff tie whose meter is the outlier lets go as its weight falls.
 */
final class AreaInteriorPoint {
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
        final PrimalDualState duals;
        double[] r;
        /** The objective, the gap, the violation, the complementarity and the number of bounds. */
        double[] sums = {};

        Member(Loss loss, double[] r) {
            this.r = r;
            duals = new PrimalDualState(loss, r);
            take(0);
        }

        void take(double dualInfeasibility) {
            PrimalDualState.Optimality optimality = duals.optimality(r);
            sums = new double[] {
                optimality.objective(),
                optimality.gap() + dualInfeasibility,
                optimality.violation(),
                duals.complementarity(0),
                duals.bounds()
            };
        }
    }

    /** What least squares left at the start. */
    double chiSquare = Double.NaN;

    private double mismatch;

    AreaInteriorPoint(Exchanges exchanges, Settings settings, Run run) {
        this.exchanges = exchanges;
        this.settings = settings;
        this.run = run;
    }

    /** Starts from roughly the least-squares answer, and says whether the gap was closed. */
    boolean minimise() {
        double rows =
                exchanges.communicator.sum(exchanges.areas, 1, (area, sums) -> sums[0] += area.area.rows.count())[0];
        if (!step(area -> area::rightHandSide, 0.01 * Math.sqrt(rows))) {
            return false;
        }
        exchanges.each(run, area -> members.put(area, new Member(area.area.loss(settings), area.residuals())));
        if (mismatch <= Math.sqrt(rows)) {
            chiSquare = exchanges
                    .communicator
                    .sum(
                            exchanges.areas,
                            1,
                            (area, sums) -> sums[0] += Arrays.stream(
                                            area.rightHandSide(0).array())
                                    .map(r -> r * r)
                                    .sum())[0];
        }
        for (int steps = 0; ; steps++) {
            double[] sums = exchanges.communicator.sum(
                    exchanges.areas, 5, (area, total) -> Doubles.addScaled(1, member(area).sums, total));
            // Least squares with constraints is wanted to the tolerance in its states, whose errors the gap squares.
            double allowed = settings.method() == Method.WLS
                    ? Math.max(1e-10, Tolerances.violation(settings) / 10)
                    : Tolerances.gap(settings, sums[0]);
            if (steps > 0 && sums[1] + mismatch / INEXACT <= allowed && sums[2] <= Tolerances.violation(settings)) {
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
        exchanges.each(run, area -> area.reweigh(member(area).duals.newtonWeights()));
        exchanges.updatePenalties(1, run);
        boolean taken = step(
                area -> group -> {
                    double[] right = new double[member(area).r.length];
                    member(area).duals.rightHandSide(member(area).r, mu, right);
                    return Lanes.of(right);
                },
                allowedMismatch);
        exchanges.each(run, area -> {
            Member member = member(area);
            member.duals.recoverDualStep(area.residualChange());
            member.r = area.residuals();
            member.take(member.duals.advanceRowwise(member.r, mu));
        });
        return taken;
    }

    private boolean step(Function<TunedArea, IntFunction<Lanes>> rightHandSide, double allowedMismatch) {
        int last = exchanges.iterations[0] + MOST_EXCHANGES_A_STEP;
        return exchanges
                .step(
                        rightHandSide,
                        (frame, found, error) -> {
                            mismatch = found;
                            return found <= allowedMismatch || exchanges.iterations[0] >= last;
                        },
                        run)[0];
    }
}
