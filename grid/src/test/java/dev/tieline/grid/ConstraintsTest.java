package dev.tieline.grid;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.estimator.Method;
import dev.tieline.estimator.Status;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ojalgo.matrix.MatrixR064;
import org.ojalgo.matrix.store.RawStore;

class ConstraintsTest {
    private final Network ring = Grids.ring(8, 3);

    @ParameterizedTest
    @ValueSource(ints = {0, 3})
    void anActiveLimitActsAsAnExactReading(int areas) {
        List<Meter> meters = Grids.scada(ring);
        double[] z = Grids.noisy(ring, meters, new Random(1));
        double highest = Grids.builder(ring, meters, Method.WLS)
                        .prepare()
                        .estimate(z)
                        .voltage(2)
                        .abs()
                - 0.004;
        StateEstimator.Builder builder = Grids.builder(ring, meters, Method.WLS)
                .limits(List.of(new VoltageLimit(2, 0.5, highest), new VoltageLimit(5, 0.8, 1.2)));
        GridEstimate limited = (areas == 0 ? builder : builder.areas(Areas.cut(ring, areas)))
                .prepare()
                .estimate(z);
        List<Meter> pinned = Stream.concat(meters.stream(), Stream.of(Meter.atBus("held", MeterType.VM, 2, 0)))
                .toList();
        GridEstimate expected = Grids.builder(ring, pinned, Method.WLS)
                .prepare()
                .estimate(DoubleStream.concat(Arrays.stream(z), DoubleStream.of(highest))
                        .toArray());
        assertEquals(Status.OK, limited.status());
        assertArrayEquals(expected.voltages(), limited.voltages(), 1e-6);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3})
    void theDcModelAgreesWithDenseLeastSquares(int areas) {
        List<Meter> meters = Grids.meters(ring, MeterType.P);
        double[] z = Grids.noisy(ring, meters, new Random(2));
        double reference = Math.toRadians(ring.buses().get(0).voltage().degrees());
        double[][] h = new double[z.length][8];
        double[] right = z.clone();
        for (int i = 0; i < z.length; i++) {
            Meter meter = meters.get(i);
            right[i] -=
                    meter.branch() < 0 ? ring.buses().get(meter.bus()).shunt().re() : 0;
            for (int k = 1; k < ring.branches().size(); k++) {
                Branch b = ring.branches().get(k);
                double sign = meter.branch() >= 0 && meter.branch() != k
                        ? 0
                        : b.from() == meter.bus() ? 1 : b.to() == meter.bus() ? -1 : 0;
                double susceptance = sign / (b.impedance().im() * b.tap().abs());
                h[i][b.from()] += susceptance;
                h[i][b.to()] -= susceptance;
                right[i] += susceptance * Math.toRadians(b.tap().degrees());
            }
        }
        double[] angles = MatrixR064.FACTORY
                .copy(RawStore.wrap(h))
                .columns(1, 2, 3, 4, 5, 6, 7)
                .solve(MatrixR064.FACTORY.column(right))
                .toRawCopy1D();
        StateEstimator.Builder builder = Grids.builder(ring, meters, Method.WLS).dc();
        GridEstimate found = (areas == 0 ? builder : builder.areas(Areas.cut(ring, areas)))
                .prepare()
                .estimate(z);
        assertEquals(Status.OK, found.status());
        for (int bus = 1; bus < 8; bus++) {
            assertEquals(
                    reference + angles[bus - 1],
                    Math.toRadians(found.voltage(bus).degrees()),
                    areas == 0 ? 1e-9 : 1e-6);
        }
        assertEquals(
                found.objective(),
                IntStream.range(0, z.length)
                        .mapToDouble(i -> Math.pow(found.residual(i) / 0.01, 2) / 2)
                        .sum(),
                1e-6);
    }
}
