package dev.tieline.distributed.internal.tls;

import dev.tieline.io.internal.text.Source;
import java.net.Socket;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Set;
import java.util.function.Consumer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;
import javax.net.ssl.X509TrustManager;

/** Checks a peer's chain, and its area in place of a host name, so that an area may move to another address. */
final class AreaTrust extends X509ExtendedTrustManager {
    private final X509TrustManager authorities;
    private final Set<String> areas;
    private final Consumer<String> refusals;

    AreaTrust(X509TrustManager authorities, Set<String> areas, Consumer<String> refusals) {
        this.authorities = authorities;
        this.areas = areas;
        this.refusals = refusals;
    }

    private void check(X509Certificate[] chain, String algorithm, boolean server) throws CertificateException {
        try {
            if (server) {
                authorities.checkServerTrusted(chain, algorithm);
            } else {
                authorities.checkClientTrusted(chain, algorithm);
            }
        } catch (CertificateException e) {
            refusals.accept("its certificate has expired, or is not from " + Credentials.AUTHORITY);
            throw e;
        }
        String area = Credentials.areaOf(chain[0]);
        if (!areas.contains(area)) {
            String reason = "its certificate stands for area " + Source.quote(area);
            refusals.accept(reason);
            throw new CertificateException(reason);
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm) throws CertificateException {
        check(chain, algorithm, false);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm, Socket socket)
            throws CertificateException {
        check(chain, algorithm, false);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm, SSLEngine engine)
            throws CertificateException {
        check(chain, algorithm, false);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm) throws CertificateException {
        check(chain, algorithm, true);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm, Socket socket)
            throws CertificateException {
        check(chain, algorithm, true);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm, SSLEngine engine)
            throws CertificateException {
        check(chain, algorithm, true);
    }

    /** None, so that a caller shows whatever certificate it has, and a refusal can say why. */
    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return new X509Certificate[0];
    }
}
