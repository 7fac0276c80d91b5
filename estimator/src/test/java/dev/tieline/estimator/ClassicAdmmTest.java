package dev.tieline.estimator;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ojalgo.matrix.MatrixR064;
import org.ojalgo.matrix.store.RawStore;

class ClassicAdmmTest {
    private static final double C = 2;
    private static final Settings CLASSIC =
            Settings.defaults().withSolver(Solver.ADMM_CLASSIC).withPenalty(C);

    /** The ADMM before Proposition 1, densely: a variable and two multipliers for each pair of neighbours. */
    private static final class ThreeSteps {
        final Split split;
        final int areas;
        final double[][] x;
        final double[][][] pair;
        final double[][][] v;
        final double[] outliers;

        ThreeSteps(Split split) {
            this.split = split;
            areas = split.stateLists.size();
            x = new double[areas][split.states];
            pair = new double[areas][areas][split.states];
            v = new double[areas][areas][split.states];
            outliers = new double[split.z.length];
        }

        boolean has(int k, int s) {
            return Arrays.binarySearch(split.stateLists.get(k), s) >= 0;
        }

        boolean shares(int k, int l, int s) {
            return k != l && has(k, s) && has(l, s);
        }

        void minimiseOverState(int k) {
            double[][] gain = new double[split.states][split.states];
            double[] right = new double[split.states];
            for (int s = 0; s < split.states; s++) {
                for (int i = split.firstRow[k]; i < split.firstRow[k + 1]; i++) {
                    Doubles.addScaled(split.h[i][s], split.h[i], gain[s]);
                    right[s] += split.h[i][s] * (split.z[i] - outliers[i]);
                }
                gain[s][s] += has(k, s) ? 0 : 1;
                for (int l = 0; l < areas; l++) {
                    gain[s][s] += shares(k, l, s) ? C : 0;
                    right[s] += shares(k, l, s) ? C * pair[k][l][s] - v[k][l][s] : 0;
                }
            }
            x[k] = MatrixR064.FACTORY
                    .copy(RawStore.wrap(gain))
                    .solve(MatrixR064.FACTORY.column(right))
                    .toRawCopy1D();
        }

        void iterate(double lambda) {
            IntStream.range(0, areas).forEach(this::minimiseOverState);
            for (int k = 0; k < areas; k++) {
                for (int l = 0; l < areas; l++) {
                    for (int s = 0; s < split.states; s++) {
                        pair[k][l][s] = (x[k][s] + x[l][s]) / 2 + (v[k][l][s] + v[l][k][s]) / (2 * C);
                    }
                }
                for (int i = split.firstRow[k]; i < split.firstRow[k + 1]; i++) {
                    double r = split.z[i] - Split.dot(split.h[i], x[k]);
                    outliers[i] = Math.signum(r) * Math.max(0, Math.abs(r) - lambda);
                }
            }
            for (int k = 0; k < areas; k++) {
                for (int l = 0; l < areas; l++) {
                    for (int s = 0; s < split.states; s++) {
                        v[k][l][s] += shares(k, l, s) ? C * (x[k][s] - pair[k][l][s]) : 0;
                    }
                }
            }
        }
    }

    @Property(tries = 12, seed = "1")
    void givesTheIteratesOfTheThreeStepAdmm(
            @ForAll @IntRange(min = 2, max = 5) int areas, @ForAll long seed, @ForAll boolean robust) {
        Split split = new Split(areas, 3, seed);
        ThreeSteps expected = new ThreeSteps(split);
        Settings settings = CLASSIC.withMethod(robust ? Method.HUBER : Method.WLS);
        for (int t = 1; t <= 8; t++) {
            expected.iterate(robust ? settings.lambda() : Double.POSITIVE_INFINITY);
            Estimate found = split.byAreas(settings.withMaxIterations(t), Transport.direct())
                    .estimate(split.z);
            assertEquals(Status.NOT_CONVERGED, found.status());
            assertEquals(t, found.iterations());
            assertArrayEquals(
                    IntStream.range(0, split.states)
                            .mapToDouble(s -> expected.x[split.owner[s]][s])
                            .toArray(),
                    found.state(),
                    1e-11);
        }
    }

    @Property(tries = 20, seed = "2")
    void reachesTheCentralAnswer(@ForAll @IntRange(min = 1, max = 5) int areas, @ForAll long seed) {
        Split split = new Split(areas, 4, seed);
        Estimate found = split.byAreas(CLASSIC.withMethod(Method.WLS), Transport.direct())
                .estimate(split.z);
        assertEquals(Status.OK, found.status());
        assertArrayEquals(
                LinearEstimator.prepare(split.whole(), Settings.defaults().withMethod(Method.WLS))
                        .estimate(split.z)
                        .state(),
                found.state(),
                1e-5);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-9, 1e9})
    void aStalledRunSaysSo(double penalty) {
        Split split = new Split(3, 4, 1);
        assertEquals(
                Status.NOT_CONVERGED,
                split.byAreas(CLASSIC.withPenalty(penalty), Transport.direct())
                        .estimate(split.z)
                        .status());
    }
}
