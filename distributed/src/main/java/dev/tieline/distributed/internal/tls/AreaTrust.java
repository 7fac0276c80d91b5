package dev.tieline.distributed.internal.tls;

import dev.tieline.io.internal.text.Source;
import java.net.Socket;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;

/** Checks a peer's chain, and its area in place of a host name, so that an area may move to another address. */
final class AreaTrust extends X509ExtendedTrustManager {
    private final Authorities authorities;
    private final Set<String> areas;
    private final Consumer<Optional<String>> verdicts;

    AreaTrust(Authorities authorities, Set<String> areas, Consumer<Optional<String>> verdicts) {
        this.authorities = authorities;
        this.areas = areas;
        this.verdicts = verdicts;
    }

    private void check(X509Certificate[] chain, Authorities.Role role) throws CertificateException {
        String area = Credentials.areaOf(chain[0]);
        Optional<String> fault = authorities
                .fault(chain, role)
                .or(() -> Optional.of("stands for area " + Source.quote(area)).filter(other -> !areas.contains(area)));
        verdicts.accept(fault.map(clause -> "its certificate " + clause));
        if (fault.isPresent()) {
            throw new CertificateException(fault.get());
        }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm) throws CertificateException {
        check(chain, Authorities.Role.CLIENT);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm, Socket socket)
            throws CertificateException {
        check(chain, Authorities.Role.CLIENT);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm, SSLEngine engine)
            throws CertificateException {
        check(chain, Authorities.Role.CLIENT);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm) throws CertificateException {
        check(chain, Authorities.Role.SERVER);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm, Socket socket)
            throws CertificateException {
        check(chain, Authorities.Role.SERVER);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm, SSLEngine engine)
            throws CertificateException {
        check(chain, Authorities.Role.SERVER);
    }

    /** None, so that a caller shows whatever certificate it has, and a refusal can say why. */
    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return new X509Certificate[0];
    }
}
