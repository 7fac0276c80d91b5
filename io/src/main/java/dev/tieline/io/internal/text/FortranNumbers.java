package dev.tieline.io.internal.text;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Numbers as Fortran programs write them: also 1.5D+3, and 1.5+3 without a letter. */
public final class FortranNumbers {
    private static final Pattern NUMBER =
            Pattern.compile("([-+]?(?:\\d++\\.?+\\d*+|\\.\\d++))(?:(?:[eEdD]|(?=[-+]))([-+]?\\d++))?");

    private FortranNumbers() {}

    /** NaN if the text is no finite number. */
    public static double parse(String text) {
        Matcher number = NUMBER.matcher(text);
        if (!number.matches()) {
            return Double.NaN;
        }
        double value =
                JavaDoubleParser.parseDouble(number.group(2) == null ? text : number.group(1) + "e" + number.group(2));
        return Double.isFinite(value) ? value : Double.NaN;
    }
}
