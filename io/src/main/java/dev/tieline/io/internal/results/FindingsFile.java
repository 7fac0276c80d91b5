package dev.tieline.io.internal.results;

import dev.tieline.grid.Finding;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.CsvOut;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The file of the causes that a diagnosis found. */
public final class FindingsFile {
    public static final String NAME = "findings.csv";

    private FindingsFile() {}

    /** A stuck value is in its meter's own unit. */
    public static String text(List<Finding> findings, Measurements measurements) {
        Map<String, Double> units = new HashMap<>();
        IntStream.range(0, measurements.meters().size())
                .forEach(i -> units.put(measurements.meters().get(i).id(), measurements.unitFactor(i)));
        return CsvOut.format(out -> {
            out.row(
                    "cause",
                    "subject",
                    "first_frame",
                    "last_frame",
                    "size",
                    "indistinguishable_from",
                    "misfit",
                    "applied",
                    "size_std",
                    "detail");
            for (Finding finding : findings) {
                double unit = finding.cause().equals("meter_stuck") ? units.getOrDefault(finding.subject(), 1.0) : 1;
                String others = finding.indistinguishableFrom().stream()
                        .map(other ->
                                (other.cause().equals(finding.cause()) ? "" : other.cause() + ":") + other.subject())
                        .collect(Collectors.joining(" "));
                out.row(
                        finding.cause(),
                        CsvOut.text(finding.subject()),
                        CsvOut.text(finding.firstLabel()),
                        CsvOut.text(finding.lastLabel()),
                        CsvOut.number(finding.size() / unit),
                        CsvOut.text(others),
                        CsvOut.number(finding.misfit()),
                        String.valueOf(finding.applied()),
                        CsvOut.number(finding.sizeStd()),
                        CsvOut.text(finding.detail()));
            }
        });
    }
}
