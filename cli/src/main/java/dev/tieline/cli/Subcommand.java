package dev.tieline.cli;

import dev.tieline.io.internal.results.ResultRows;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What all commands share: where they print, and how they read choices. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
abstract class Subcommand implements Callable<Integer> {

    @Spec
    CommandSpec spec;

    @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
    final void print(String format, Object... values) {
        spec.commandLine().getOut().println(String.format(Locale.ROOT, format, values));
    }

    final void warn(String message) {
        spec.commandLine().getErr().println("tieline: warning: " + message);
    }

    static String word(Enum<?> constant) {
        return ResultRows.word(constant).replace('_', '-');
    }

    /** The constant that an option's value spells. */
    static <E extends Enum<E>> E choice(String option, String value, Class<E> type) {
        for (E constant : type.getEnumConstants()) {
            if (word(constant).equalsIgnoreCase(value)) {
                return constant;
            }
        }
        throw new IllegalArgumentException(option + " cannot be '" + value + "': choose from "
                + Arrays.stream(type.getEnumConstants()).map(Subcommand::word).collect(Collectors.joining(", ")));
    }
}
