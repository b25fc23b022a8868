"""Radio configuration sheets: PDF, XLSX, CSV and KML."""
