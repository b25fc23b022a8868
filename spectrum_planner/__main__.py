from spectrum_planner.cli.main import main

raise SystemExit(main())
