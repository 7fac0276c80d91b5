package dev.tieline.estimator.internal.result;

import java.util.List;
import java.util.stream.Stream;

/** The words of {@code Estimate.notes}. They are no enum, as more may be added. */
public final class Notes {
    public static final String IMPLAUSIBLE = "implausible";
    public static final String ALONE = "alone";
    public static final String CORRECTED = "corrected";
    public static final String SET_ASIDE = "set_aside";
    public static final String UNCERTAIN = "uncertain";
    public static final String REFERENCE_MOVED = "reference_moved";
    public static final String NO_CHI_SQUARE = "no_chi_square";
    public static final String REGULARISED = "regularised";

    private Notes() {}

    /** The notes with one more. */
    public static List<String> plus(List<String> notes, String note) {
        return Stream.concat(notes.stream(), Stream.of(note)).distinct().toList();
    }
}
