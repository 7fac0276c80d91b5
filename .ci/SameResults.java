import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Fails unless a folder has every file of a release's folder, with the same CSV columns first and the same values. */
final class SameResults {
    /** The robust methods stop on their objective, which leaves states this free, in per unit, degrees or sigmas. */
    private static final double TOLERANCE = 0.05;

    private static final double VOLTAGE_TOLERANCE = 1e-3;

    /** Columns that describe the solver's way, not its answer; and the misfit that ranks findings, which counts only what is beyond the model's tolerance. */
    private static final Set<String> FREE = Set.of("iterations", "misfit");

    private SameResults() {}

    public static void main(String[] arguments) throws IOException {
        Path released = Path.of(arguments[0]);
        try (Stream<Path> files = Files.walk(released)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Path today = Path.of(arguments[1]).resolve(released.relativize(file));
                if (!Files.exists(today)) {
                    throw new AssertionError(today + " is no longer written");
                }
                if (file.toString().endsWith(".csv")) {
                    compare(today, Files.readAllLines(file), Files.readAllLines(today));
                }
            }
        }
    }

    private static void compare(Path file, List<String> released, List<String> today) {
        if (released.size() != today.size()) {
            throw new AssertionError(file + " had " + released.size() + " lines, and has " + today.size());
        }
        String[] columns = released.get(0).split(",", -1);
        for (int line = 0; line < released.size(); line++) {
            String[] expected = released.get(line).split(",", -1);
            String[] found = today.get(line).split(",", -1);
            for (int k = 0; k < expected.length; k++) {
                boolean free = line > 0 && FREE.contains(columns[k]);
                if (!free && (k >= found.length || !same(columns[k], expected[k], found[k]))) {
                    throw new AssertionError(file + " had " + released.get(line) + ", and has " + today.get(line));
                }
            }
        }
    }

    private static boolean same(String column, String expected, String found) {
        try {
            double allowed = Set.of("va_deg", "residual_sigmas").contains(column) ? TOLERANCE : VOLTAGE_TOLERANCE;
            double value = Double.parseDouble(expected);
            return Math.abs(value - Double.parseDouble(found)) <= allowed * Math.max(1, Math.abs(value) / 10);
        } catch (NumberFormatException text) {
            return expected.equals(found);
        }
    }
}
