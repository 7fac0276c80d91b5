package dev.tieline.twins;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The kernel's TwinsTest compares the bits of the real loops. */
class VectorTwinTest {
    private static String twin(String body) throws IOException {
        return new VectorTwin("SomeLoops", """
            package p;
            class SomeLoops {
                void loop(Lanes xLanes, double[] h, int i) {
                    double[] x = xLanes.values;
                    %s
                }
                int other() { return 1; }
            }""".formatted(body))
                .text()
                .replace("DoubleVector.fromArray(SPECIES, x, ((i) & INDICES) * W + (Lanes.PAD))", "X")
                .replace("DoubleVector.broadcast(SPECIES, ", "all(");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        double a = h[i] * x[i];                       | DoubleVector a = X.mul(h[i]);
        double a = h[i] - x[i];                       | DoubleVector a = all(h[i]).sub(X);
        double a = -Math.abs(x[i] + h[i] * 2);        | DoubleVector a = X.add(h[i] * 2).abs().neg();
        double a = x[i] < 0 ? 1 : x[i];               | DoubleVector a = X.blend(1, X.compare(VectorOperators.LT, 0));
        double b = h[i]; x[i] /= b;                   | double b = h[i]; X.div(b).intoArray(x, ((i) & INDICES) * W + (Lanes.PAD));
        double a = 0; double b = a; a += x[i];        | DoubleVector a = zeros(); DoubleVector b = a; a = a.add(X);
        if (all(x[i] != 0)) { return; }               | if (X.compare(VectorOperators.NE, 0).allTrue()) { return; }
        """)
    void rewritesWhatVariesAndCopiesTheRest(String plain, String vector) throws IOException {
        assertEquals(
                vector,
                twin(plain)
                        .lines()
                        .filter(line -> line.contains("X"))
                        .findFirst()
                        .orElseThrow()
                        .strip());
    }

    @Test
    void overridesOnlyTheLoops() throws IOException {
        assertEquals(
                1,
                twin("x[i] = 1;")
                        .lines()
                        .filter(line -> line.contains("@Override"))
                        .count());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        if (x[i] > 0) { return; }         | cannot steer the loop
        h[i] = x[i];                      | all lanes share this
        x[i] = Math.sin(x[i]);            | no such function
        x[i] = x[i] % 2;                  | no such operator
        x[i] = i > 0 ? x[i] : 0;          | one comparison that varies
        int k = (int) x[i];               | must be a double
        """)
    void refusesWhatLanesCannotDoWithItsLine(String plain, String reason) {
        String message =
                assertThrows(IllegalArgumentException.class, () -> twin(plain)).getMessage();
        assertTrue(message.startsWith("SomeLoops.java:5: ") && message.contains(reason), message);
    }
}
