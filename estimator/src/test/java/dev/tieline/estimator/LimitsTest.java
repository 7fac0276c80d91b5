package dev.tieline.estimator;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.ojalgo.optimisation.Expression;
import org.ojalgo.optimisation.ExpressionsBasedModel;
import org.ojalgo.optimisation.Optimisation;

class LimitsTest {
    private static final double LOWEST = 0.2;
    private static final double HIGHEST = 1.5;

    private static LinearModel limited(LinearModel model, int states) {
        return model.withLimits(Doubles.filled(states, LOWEST), Doubles.filled(states, HIGHEST));
    }

    /** Each residual is a noise term for least squares, outliers for LAV, and both for Huber. */
    private static Optimisation.Result optimum(Split split, Method method) {
        ExpressionsBasedModel model = new ExpressionsBasedModel();
        IntStream.range(0, split.states)
                .forEach(s -> model.addVariable().lower(LOWEST).upper(HIGHEST));
        for (int i = 0; i < split.z.length; i++) {
            Expression row = model.addExpression().level(split.z[i]);
            for (int s = 0; s < split.states; s++) {
                row.set(s, split.h[i][s]);
            }
            if (method != Method.LAV) {
                var noise = model.addVariable();
                row.set(noise, 1);
                model.addExpression().weight(0.5).set(noise, noise, 1);
            }
            for (int sign : method == Method.WLS ? new int[0] : new int[] {-1, 1}) {
                row.set(model.addVariable().lower(0).weight(method == Method.LAV ? 1 : 1.34), sign);
            }
        }
        return model.minimise();
    }

    private static double objective(Split split, Method method, double[] x) {
        return IntStream.range(0, split.z.length)
                .mapToDouble(i -> Math.abs(split.z[i]
                        - IntStream.range(0, x.length)
                                .mapToDouble(s -> split.h[i][s] * x[s])
                                .sum()))
                .map(r -> method == Method.LAV ? r : method == Method.WLS || r <= 1.34 ? r * r / 2 : 1.34 * (r - 0.67))
                .sum();
    }

    @Property(tries = 24, seed = "1")
    void agreeWithOjAlgo(@ForAll long seed, @ForAll @IntRange(max = 2) int which) {
        Method method = Method.values()[which];
        Split split = new Split(3, 2, seed);
        Optimisation.Result expected = optimum(split, method);
        Settings settings = Settings.defaults().withMethod(method).withTolerance(1e-8);
        List<LinearEstimator> estimators =
                new ArrayList<>(List.of(LinearEstimator.prepare(limited(split.whole(), split.states), settings)));
        if (method != Method.LAV) {
            estimators.add(LinearEstimator.prepare(
                    split.partition(),
                    IntStream.range(0, 3)
                            .boxed()
                            .collect(Collectors.toMap(
                                    k -> k, k -> limited(split.area(k), split.stateLists.get(k).length))),
                    Transport.direct(),
                    settings));
        }
        for (LinearEstimator estimator : estimators) {
            Estimate found = estimator.estimate(split.z);
            assertEquals(Status.OK, found.status());
            assertEquals(expected.getValue(), found.objective(), 2e-6 * expected.getValue());
            // A robust optimum's state need not be unique, so it is held to the limits and to ojAlgo's objective.
            assertEquals(expected.getValue(), objective(split, method, found.state()), 2e-6 * expected.getValue());
            for (int s = 0; s < split.states; s++) {
                assertEquals((LOWEST + HIGHEST) / 2, found.state()[s], (HIGHEST - LOWEST) / 2 + 1e-5);
                if (method == Method.WLS) {
                    assertEquals(expected.doubleValue(s), found.state()[s], 1e-5);
                }
            }
        }
    }
}
