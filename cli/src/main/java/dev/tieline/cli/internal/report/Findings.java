package dev.tieline.cli.internal.report;

import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The causes of a run, in plain words.
 *
 * @param corrected whether the run has applied those that are certain
 * @param warnings what is wrong with the batch as a whole
 */
public record Findings(List<Finding> all, List<String> warnings, boolean corrected) {
    public Findings(Diagnosis diagnosis, boolean corrected) {
        this(diagnosis.findings(), diagnosis.warnings(), corrected);
    }

    /** Whether the results are not those of the inputs as they are. */
    boolean changeResults() {
        return corrected && all.stream().anyMatch(Finding::applied);
    }

    /** So many are listed and drawn. */
    private static final int MOST_SHOWN = 10;

    List<Finding> shown() {
        return all.subList(0, Math.min(MOST_SHOWN, all.size()));
    }

    String headline() {
        long applied = all.stream().filter(Finding::applied).count();
        return all.isEmpty()
                ? "No cause of bad readings found"
                : Summary.count(all.size(), "cause") + " found"
                        + (!corrected ? "" : applied == all.size() ? " and corrected" : ", " + applied + " corrected");
    }

    /** One for each that is shown, in a batch of so many frames. */
    List<String> sentences(long frames) {
        return shown().stream().map(finding -> sentence(finding, frames)).toList();
    }

    /** What to say of those that are not shown. */
    Optional<String> rest() {
        return all.size() > MOST_SHOWN
                ? Optional.of("findings.csv has " + Summary.count(all.size() - MOST_SHOWN, "more cause"))
                : Optional.empty();
    }

    /** The warnings, the headline, and the numbered sentences. */
    public List<String> lines(long frames) {
        List<String> lines = new ArrayList<>(warnings);
        lines.add(headline() + (all.isEmpty() ? "" : ":"));
        sentences(frames)
                .forEach(sentence ->
                        lines.add(String.format(Locale.ROOT, "%3d. %s", lines.size() - warnings.size(), sentence)));
        rest().ifPresent(lines::add);
        return lines;
    }

    private String sentence(Finding finding, long frames) {
        String first = (finding.firstLabel().matches("\\d+") ? "frame " : "") + finding.firstLabel();
        String when = frames == 1
                ? ""
                : finding.firstFrame() == finding.lastFrame()
                        ? ", at " + first
                        : finding.lastFrame() < frames - 1
                                ? ", from " + first + " to " + finding.lastLabel()
                                : finding.firstFrame() == 0 ? ", throughout" : ", since " + first;
        String words = finding.toString();
        return Character.toUpperCase(words.charAt(0)) + words.substring(1) + when + "."
                + (finding.applied() || finding.cause().equals("unexplained")
                        ? ""
                        : !finding.indistinguishableFrom().isEmpty()
                                ? " The readings cannot tell which" + (corrected ? ", so it is not corrected." : ".")
                                : corrected ? " It is not corrected." : "");
    }
}
