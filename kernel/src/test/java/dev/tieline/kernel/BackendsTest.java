package dev.tieline.kernel;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class BackendsTest {
    @Test
    void theExpectedBackEndsAreLoaded() {
        assertTrue(Backends.simd().startsWith(System.getProperty("test.expect.simd")), Backends.simd());
        String blas = System.getProperty("test.expect.blas").replace("any", "native|java");
        assertTrue(Backends.blas().matches("(" + blas + ") .*"), Backends.blas());
    }

    @Property(tries = 40, seed = "1")
    void theSoftThresholdIsThePapersAtAnyLength(@ForAll @IntRange(max = 35) int length) {
        double[] r = new Random(length).doubles(length, -4, 4).toArray();
        double[] outliers = new double[length];
        Thresholds.soft(r, 1.34, outliers);
        assertArrayEquals(
                Arrays.stream(r)
                        .map(v -> v > 1.34 ? v - 1.34 : v < -1.34 ? v + 1.34 : 0)
                        .toArray(),
                outliers);
    }
}
