"""An active and a standby gateway, run by the files in host/install/failover."""
