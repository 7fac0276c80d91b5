package dev.tieline.estimator;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Iterator;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.ojalgo.optimisation.Expression;
import org.ojalgo.optimisation.ExpressionsBasedModel;
import org.ojalgo.optimisation.Variable;

class CentralTest {
    /** The paper's joint problem in x and o, as a quadratic program. */
    private static double huberOptimum(Split split, double lambda) {
        ExpressionsBasedModel model = new ExpressionsBasedModel();
        Variable[] x = IntStream.range(0, split.states)
                .mapToObj(s -> model.addVariable())
                .toArray(Variable[]::new);
        Expression squares = model.addExpression().weight(0.5);
        for (int i = 0; i < split.z.length; i++) {
            Variable noise = model.addVariable();
            squares.set(noise, noise, 1);
            Expression row = model.addExpression().level(split.z[i]).set(noise, 1);
            row.set(model.addVariable().lower(0).weight(lambda), 1)
                    .set(model.addVariable().lower(0).weight(lambda), -1);
            for (int s = 0; s < x.length; s++) {
                row.set(x[s], split.h[i][s]);
            }
        }
        return model.minimise().getValue();
    }

    @Property(tries = 10, seed = "1")
    void huberArrivesAtTheOptimum(@ForAll long seed) {
        Split split = new Split(2, 3, seed);
        Estimate found = LinearEstimator.prepare(
                        split.whole(), Settings.defaults().withTolerance(1e-9))
                .estimate(split.z);
        assertEquals(Status.OK, found.status());
        assertEquals(huberOptimum(split, 1.34), found.objective(), 1e-6 * found.objective());
    }

    @Test
    void theIterationLimitIsReported() {
        Split split = new Split(3, 9, 1);
        Estimate found = LinearEstimator.prepare(
                        split.whole(), Settings.defaults().withMaxIterations(1))
                .estimate(split.z);
        assertEquals(Status.NOT_CONVERGED, found.status());
        assertTrue(Arrays.stream(found.state()).allMatch(Double::isFinite));
    }

    @Test
    void aBatchHoldsOnlyAFewFramesAtATime() {
        Split split = new Split(2, 3, 1);
        AtomicInteger held = new AtomicInteger();
        AtomicInteger most = new AtomicInteger();
        ForkJoinPool pool = new ForkJoinPool(3);
        Iterator<double[]> frames = Stream.generate(() -> split.z)
                .limit(2000)
                .peek(z -> most.accumulateAndGet(held.incrementAndGet(), Math::max))
                .iterator();
        LinearEstimator.prepare(split.whole(), Settings.defaults().withPool(pool))
                .estimate(frames, estimate -> held.decrementAndGet());
        assertEquals(0, held.get());
        assertTrue(most.get() <= 64, "held " + most);
        assertFalse(pool.isShutdown());
        pool.shutdown();
    }
}
