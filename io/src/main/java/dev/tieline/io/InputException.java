package dev.tieline.io;

import java.nio.file.Path;

/** A file that cannot be used. The message names the file, the line, the cause and the mend. */
public final class InputException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final long line;

    /**
     * Describes a fault.
     *
     * @param line counted from 1; 0 if the fault is the whole file's
     */
    public InputException(Path file, long line, String cause, String mend) {
        super(file + (line > 0 ? ", line " + line : "") + ": " + cause + ". " + mend + ".");
        this.line = line;
    }

    /** The line, counted from 1; 0 if the fault is the whole file's. */
    public long line() {
        return line;
    }
}
