package dev.tieline.grid.internal.model;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Each derivative of a branch's currents against central differences. */
class EndsTest {
    private static final double STEP = 1e-6;

    private static Quantities state(Branch branch, double[] voltages) {
        return new Quantities(
                new Topology(Network.of(100, List.of(Bus.of("a", 0), Bus.of("b", 0)), List.of(branch))), voltages);
    }

    private static void assertSlope(Ends expected, DoubleFunction<Quantities> moved) {
        for (int bus = 0; bus < 2; bus++) {
            Complex slope = moved.apply(STEP)
                    .current(bus, 0)
                    .minus(moved.apply(-STEP).current(bus, 0))
                    .times(0.5 / STEP);
            assertEquals(
                    0, slope.minus(bus == 0 ? expected.from() : expected.to()).abs(), 1e-6);
        }
    }

    @Property(tries = 20, seed = "1")
    void theyAreThoseOfTheCurrents(@ForAll long seed) {
        Random random = new Random(seed);
        Supplier<Complex> any = () -> Complex.polar(random.nextDouble(0.5, 1.5), random.nextDouble(360));
        Branch b = new Branch("k", 0, 1, any.get(), any.get(), any.get(), any.get(), true);
        double[] v = random.doubles(4, -1, 1).toArray();
        Complex change = any.get();
        assertSlope(
                Ends.impedance(b, state(b, v), change),
                h -> state(
                        new Branch(
                                "k",
                                0,
                                1,
                                b.impedance().plus(change.times(h)),
                                b.fromShunt(),
                                b.toShunt(),
                                b.tap(),
                                true),
                        v));
        assertSlope(
                Ends.shunts(b, state(b, v), 1, -2),
                h -> state(
                        new Branch(
                                "k",
                                0,
                                1,
                                b.impedance(),
                                b.fromShunt().times(1 + h),
                                b.toShunt().times(1 - 2 * h),
                                b.tap(),
                                true),
                        v));
        assertSlope(
                Ends.tap(b, state(b, v), change),
                h -> state(
                        new Branch(
                                "k",
                                0,
                                1,
                                b.impedance(),
                                b.fromShunt(),
                                b.toShunt(),
                                b.tap().times(Complex.ONE.plus(change.times(h))),
                                true),
                        v));
        assertSlope(
                Ends.voltage(b, 0, change),
                h -> state(b, new double[] {v[0] + h * change.re(), v[1] + h * change.im(), v[2], v[3]}));
        assertSlope(
                Ends.voltage(b, 1, change),
                h -> state(b, new double[] {v[0], v[1], v[2] + h * change.re(), v[3] + h * change.im()}));
    }
}
