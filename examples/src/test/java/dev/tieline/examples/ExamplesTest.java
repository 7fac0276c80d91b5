package dev.tieline.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.tieline.kernel.Backends;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ExamplesTest {
    private static List<String> printed(Consumer<String[]> main, String... arguments) {
        PrintStream before = System.out;
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        System.setOut(new PrintStream(bytes, true, StandardCharsets.UTF_8));
        try {
            main.accept(arguments);
        } finally {
            System.setOut(before);
        }
        return bytes.toString(StandardCharsets.UTF_8).lines().toList();
    }

    @Test
    void theKernelFindsTheLine() {
        assertEquals(List.of("z = 1.0 + 2.0 t; outlier 31"), printed(KernelExample::main));
    }

    @Test
    void theEstimatorNamesTheBadRow() {
        assertEquals(Collections.nCopies(2, "OK: x = (2.0, 3.0); row 2 is bad"), printed(EstimatorExample::main));
    }

    @Test
    void theGridIsEstimated() {
        List<String> lines = printed(GridExample::main, "data/grid.m", "data/measurements.csv");
        assertEquals(List.of("OK", "bad: V3.re"), List.of(lines.get(0), lines.get(5)));
        assertEquals(0.9864, Double.parseDouble(lines.get(3).split(" ", -1)[2]), 0.004);
    }

    @Test
    void theExpectedBackEndIsInUse() {
        assertTrue(Backends.simd().startsWith(System.getProperty("test.expect.simd")), Backends.simd());
    }
}
