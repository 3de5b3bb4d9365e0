"""Write-efficient connectivity and biconnectivity oracles on persistent memory."""
